/* SPDX-License-Identifier: GPL-2.0-only */
/* The lines of a capture that is text. */
#ifndef JUDGE_TEXT_H
#define JUDGE_TEXT_H

#include "errors.h"
#include "numbers.h"

#define MAX_LINE	65536
#define NO_BREAK_SPACE	"\xc2\xa0"

void text_open(const char *path);
void text_rewind(void);
char *text_line(void);
unsigned long text_line_number(void);
bool text_ends_in_mid_line(void);
__noreturn void text_fail(const char *format, ...) __printf(1, 2);

char *trim(char *text);
int text_millivolts(const struct decimal *number, int exponent);

#endif
