/* SPDX-License-Identifier: GPL-2.0-only */
/* Times are in nanoseconds, and levels in millivolts. */
#ifndef JUDGE_NUMBERS_H
#define JUDGE_NUMBERS_H

#define US		1000LL
#define MS		1000000LL
#define SECOND		1000000000LL

#define MAX_TIME	(S64_MAX / 4)
#define MAX_VOLTS	1000

/* digits x 10^exponent, so that no time is rounded before it is in nanoseconds */
struct decimal {
	s64 digits;
	int exponent;
	char mark;		/* the decimal point or comma, or 0 */
};

struct date {
	s64 seconds;		/* since 1970 */
	struct decimal fraction;
};

const char *parse_decimal(const char *text, bool comma, struct decimal *number);
bool decimal_scale(const struct decimal *number, int exponent, s64 *result);
double decimal_value(const struct decimal *number);
bool parse_time_unit(const char *text, int *exponent);
double parse_rate(const char *text);
bool parse_date(const char *text, struct date *date);

#endif
