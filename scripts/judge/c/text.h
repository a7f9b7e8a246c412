/* SPDX-License-Identifier: GPL-2.0-only */
/* The lines and the numbers of a capture that is text. */
#ifndef JUDGE_TEXT_H
#define JUDGE_TEXT_H

#include "capture.h"

#define NO_BREAK_SPACE	"\xc2\xa0"

/* digits x 10^exponent, so that no time is rounded before it is in nanoseconds */
struct decimal {
	s64 digits;
	int exponent;
	char mark;		/* the decimal point or comma, or 0 */
};

void text_open(void);
char *text_line(void);
unsigned long text_line_number(void);
bool text_ends_in_mid_line(void);
__noreturn void text_fail(const char *format, ...) __printf(1, 2);

char *trim(char *text);
const char *parse_decimal(const char *text, bool comma, struct decimal *number);
bool decimal_scale(const struct decimal *number, int exponent, s64 *result);
double decimal_value(const struct decimal *number);
int decimal_millivolts(const struct decimal *number, int exponent);
bool parse_time_unit(const char *text, int *exponent);
double parse_rate(const char *text);

#endif
