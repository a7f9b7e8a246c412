// SPDX-License-Identifier: GPL-2.0-only
/* Numbers, units and rates, as instruments and people write them. */

#include <math.h>
#include <string.h>
#include <time.h>

#include "numbers.h"

#define MAX_DIGITS	18

static bool is_digit(char c)
{
	return c >= '0' && c <= '9';
}

static const char *parse_exponent(const char *at, int *exponent)
{
	const char *digit = at + 1;
	int value = 0;

	if (*at != 'e' && *at != 'E')
		return at;

	digit += *digit == '-' || *digit == '+';
	if (!is_digit(*digit))
		return at;

	for (; is_digit(*digit); digit++)
		value = min(10 * value + *digit - '0', 9999);
	*exponent += at[1] == '-' ? -value : value;

	return digit;
}

/* Digits beyond those that fit change only the exponent. */
static const char *parse_digits(const char *at, struct decimal *n)
{
	for (; is_digit(*at); at++) {
		if (n->digits < S64_MAX / 100)
			n->digits = 10 * n->digits + *at - '0';
		else
			n->exponent++;
	}

	return at;
}

/* Returns where the number ends, or NULL if there is none. With @comma, "1,5" is a number. */
const char *parse_decimal(const char *text, bool comma, struct decimal *number)
{
	const char *start = text + (*text == '-' || *text == '+'), *at;
	struct decimal n = { };

	at = parse_digits(start, &n);
	if (*at == '.' || (comma && *at == ',')) {
		const char *fraction = at + 1;

		n.mark = *at;
		at = parse_digits(fraction, &n);
		n.exponent -= at - fraction;
	}
	if (at - start == !!n.mark)
		return NULL;

	at = parse_exponent(at, &n.exponent);
	n.digits = *text == '-' ? -n.digits : n.digits;
	*number = n;

	return at;
}

static s64 power_of_ten(int exponent)
{
	static s64 powers[MAX_DIGITS + 1] = { 1 };

	if (!powers[exponent])
		powers[exponent] = 10 * power_of_ten(exponent - 1);

	return powers[exponent];
}

/* @number x 10^@exponent, rounded. False if that is too large for a time. */
bool decimal_scale(const struct decimal *number, int exponent, s64 *result)
{
	s64 digits = number->digits, factor;

	exponent += number->exponent;
	if (!digits || exponent < -MAX_DIGITS) {
		*result = 0;
		return true;
	}
	if (exponent > MAX_DIGITS)
		return false;

	factor = power_of_ten(exponent < 0 ? -exponent : exponent);
	if (exponent < 0)
		*result = (digits + (digits < 0 ? -factor : factor) / 2) / factor;
	else if (__builtin_mul_overflow(digits, factor, result))
		return false;

	return *result > -MAX_TIME && *result < MAX_TIME;
}

double decimal_value(const struct decimal *number)
{
	return number->digits * pow(10, number->exponent);
}

/* @exponent is the power of ten that turns the unit into nanoseconds. */
bool parse_time_unit(const char *name, int *exponent)
{
	static const struct {
		const char *name;
		int exponent;
	} prefixes[] = {
		{ "", 9 }, { "m", 6 }, { "milli", 6 }, { "u", 3 }, { "micro", 3 },
		{ "\xc2\xb5", 3 }, { "\xce\xbc", 3 }, { "\xb5", 3 },
		{ "n", 0 }, { "nano", 0 }, { "p", -3 }, { "pico", -3 }, { "f", -6 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(prefixes); i++) {
		size_t length = strlen(prefixes[i].name);
		const char *unit = name + length;

		if (!strncasecmp(name, prefixes[i].name, length) &&
		    (!strcasecmp(unit, "s") || !strcasecmp(unit, "sec") ||
		     !strcasecmp(unit, "second") || !strcasecmp(unit, "seconds"))) {
			*exponent = prefixes[i].exponent;
			return true;
		}
	}

	return false;
}

/* "24 MHz", "500k" or "1e6", in hertz. 0 if it is no rate from 1 Hz to 1 THz. */
double parse_rate(const char *at)
{
	static const char prefixes[] = "KMG";
	struct decimal number;
	const char *prefix;
	double rate;

	at = parse_decimal(at + strspn(at, " \t"), true, &number);
	if (!at)
		return 0;

	at += strspn(at, " ");
	prefix = *at ? strchr(prefixes, toupper((u8)*at)) : NULL;
	if (prefix) {
		number.exponent += 3 * (prefix - prefixes + 1);
		at++;
	}
	if (isalnum((u8)*at) && strncasecmp(at, "Hz", 2) && strncasecmp(at, "S/s", 3) &&
	    strncasecmp(at, "Sa/s", 4))
		return 0;

	rate = decimal_value(&number);

	return rate >= 1 && rate <= 1e12 ? rate : 0;
}

/* "2026-01-30T14:06:09.25+01:00", as in ISO 8601. The zone may be left out. */
bool parse_date(const char *text, struct date *date)
{
	struct tm when = { }, zone = { };
	const char *at = strptime(text, "%Y-%m-%dT%T", &when) ?: strptime(text, "%F %T", &when);

	if (!at)
		return false;

	date->fraction = (struct decimal){ };
	if (*at == '.' || *at == ',')
		at = parse_decimal(at, true, &date->fraction);
	if (at && *at)
		at = strptime(at, "%z", &zone);
	date->seconds = timegm(&when) - zone.tm_gmtoff;

	return at && !*at;
}
