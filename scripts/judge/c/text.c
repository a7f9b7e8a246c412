// SPDX-License-Identifier: GPL-2.0-only
/* Reads UTF-8 and UTF-16, with any kind of line end, through a buffer of fixed size. */

#include <errno.h>
#include <iconv.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "text.h"

#define BLOCK		(4 * MAX_LINE)
#define MAX_DIGITS	18

static struct {
	FILE *file;
	iconv_t from_utf16;
	u64 size;
	char buffer[MAX_LINE + 2 * BLOCK + 2];
	char *next, *end;
	char line_end;
	unsigned long number;
	bool mid_line;
} text;

void text_fail(const char *format, ...)
{
	char why[512];
	va_list args;

	va_start(args, format);
	vsnprintf(why, sizeof(why), format, args);
	va_end(args);

	if (text.mid_line)
		fail("it is cut short in line %lu: %s", text.number, why);
	fail("line %lu: %s", text.number, why);
}

static size_t read_utf16(char *to)
{
	static char raw[BLOCK];
	size_t got = fread(raw, 1, BLOCK, text.file), room = 2 * BLOCK;
	char *from = raw;

	/* A block may end between the halves of a character. */
	if (iconv(text.from_utf16, &from, &got, &to, &room) == (size_t)-1) {
		if (errno != EINVAL || feof(text.file))
			fail("it is cut short, or is not valid UTF-16");
		fseeko(text.file, -(off_t)got, SEEK_CUR);
	}

	return 2 * BLOCK - room;
}

/* Keep what is left of the buffer, and read more. False at the end of the file. */
static bool refill(void)
{
	size_t left = text.end - text.next, got;
	char *to = text.buffer + left;

	memmove(text.buffer, text.next, left);
	got = text.from_utf16 ? read_utf16(to) : fread(to, 1, BLOCK, text.file);
	if (ferror(text.file))
		fail("%s", strerror(errno));
	if (memchr(to, 0, got))
		fail("it is not text, and not a sigrok file: export it as CSV or VCD");

	text.next = text.buffer;
	text.end = to + got;
	*text.end = 0;
	capture_progress(ftello(text.file), text.size);

	return got;
}

static const char *utf16_order(const u8 *start)
{
	if ((start[0] == 0xff && start[1] == 0xfe) || (start[0] && !start[1]))
		return "UTF-16LE";
	if ((start[0] == 0xfe && start[1] == 0xff) || (!start[0] && start[1]))
		return "UTF-16BE";

	return NULL;
}

/* Start, or start again, at the first line. */
void text_open(void)
{
	struct stat status;
	u8 start[2];

	if (!text.file) {
		text.file = must(fopen(capture.path, "rb"));
		if (!fstat(fileno(text.file), &status))
			text.size = status.st_size;
		if (fread(start, 2, 1, text.file) && utf16_order(start))
			text.from_utf16 = iconv_open("UTF-8", utf16_order(start));
		if (text.from_utf16 == (iconv_t)-1)
			fail("this C library cannot read UTF-16");
	}

	rewind(text.file);
	text.next = text.buffer;
	text.end = text.buffer;
	text.number = 0;
	text.mid_line = false;
	refill();

	text.line_end = strchr(text.next, '\n') || !strchr(text.next, '\r') ? '\n' : '\r';
	while (!strncmp(text.next, "\xef\xbb\xbf", 3))
		text.next += 3;
}

/* The next line, without its end, or NULL. It may be changed, and lasts until the next call. */
char *text_line(void)
{
	char *line, *end;

	while (!(end = memchr(text.next, text.line_end, text.end - text.next))) {
		if (text.end - text.next <= MAX_LINE && refill())
			continue;
		if (text.next == text.end)
			return NULL;

		end = text.end++;
		text.mid_line = true;
		break;
	}

	line = text.next;
	text.next = end + 1;
	text.number++;
	if (end - line > MAX_LINE)
		fail("line %lu is longer than %d bytes", text.number, MAX_LINE);

	while (end > line && end[-1] == '\r')
		end--;
	*end = 0;

	return line;
}

unsigned long text_line_number(void)
{
	return text.number;
}

/* Whether the last line has been read, and had no end. */
bool text_ends_in_mid_line(void)
{
	return text.mid_line;
}

/* Cut off blanks and quotes, and a no-break space in UTF-8. */
char *trim(char *text)
{
	static const char padding[] = " \t\"";
	char *end;

	text += strspn(text, padding);
	while (!strncmp(text, NO_BREAK_SPACE, 2))
		text += 2;

	end = strchr(text, 0);
	while (end > text) {
		if (strchr(padding, end[-1]))
			end--;
		else if (end - text >= 2 && !strncmp(end - 2, NO_BREAK_SPACE, 2))
			end -= 2;
		else
			break;
	}
	*end = 0;

	return text;
}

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

/* Some oscilloscopes write 9.9E+37 for a sample that is off the screen. */
int decimal_millivolts(const struct decimal *number, int exponent)
{
	s64 level;

	if (!decimal_scale(number, exponent, &level) || llabs(level) > 1000 * MAX_VOLTS)
		text_fail("%g is not a voltage: is the trace off the screen?",
			  decimal_value(number));

	return level;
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
	if (isalnum((u8)*at) && strncasecmp(at, "Hz", 2) && strncasecmp(at, "S/s", 3))
		return 0;

	rate = decimal_value(&number);

	return rate >= 1 && rate <= 1e12 ? rate : 0;
}
