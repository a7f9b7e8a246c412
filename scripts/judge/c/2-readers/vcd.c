// SPDX-License-Identifier: GPL-2.0-only
/*
 * A value change dump (IEEE 1364). Wires of one bit are logic channels, and
 * reals are volts. sigrok would turn the dump back into samples, a thousand
 * million for each second at a step of 1 ns, and its 0.5 release drops reals.
 */

#include <string.h>

#include "readers.h"

#define BLANKS		" \t\r\f\v"
#define MAX_SECTION	1024

static struct {
	char *rest;			/* of the line */
	char *code[MAX_CHANNELS];	/* that stands for each channel */
	char scope[MAX_SECTION];
	struct decimal step;		/* in nanoseconds */
	double rate;
	s64 now;
	bool timed;
} vcd;

static char *next_word(void)
{
	char *word;

	while (!vcd.rest || !*(vcd.rest += strspn(vcd.rest, BLANKS))) {
		vcd.rest = text_line();
		if (!vcd.rest)
			return NULL;
	}

	word = vcd.rest;
	vcd.rest += strcspn(word, BLANKS);
	if (*vcd.rest)
		*vcd.rest++ = 0;

	return word;
}

static char *needed_word(void)
{
	char *word = next_word();

	if (!word)
		fail("it is cut short in line %lu", text_line_number());

	return word;
}

/* The words up to "$end", with one space between them. A long comment loses its tail. */
static char *read_section(void)
{
	static char section[MAX_SECTION];
	size_t length = 0;
	char *word;

	*section = 0;
	while (strcmp(word = needed_word(), "$end"))
		if (length < sizeof(section))
			length += snprintf(section + length, sizeof(section) - length, "%s%s",
					   length ? " " : "", word);

	return section;
}

static void set_timescale(char *section)
{
	char *unit = (char *)parse_decimal(section, false, &vcd.step);
	int exponent;

	if (!unit || vcd.step.digits <= 0 || !parse_time_unit(trim(unit), &exponent))
		text_fail("\"%s\" is not a timescale", section);
	vcd.step.exponent += exponent;
}

static void enter_scope(const char *section)
{
	size_t length = strlen(vcd.scope);

	snprintf(vcd.scope + length, sizeof(vcd.scope) - length, "%s.",
		 strchr(section, ' ') ? strchr(section, ' ') + 1 : section);
}

static void leave_scope(void)
{
	size_t length = strlen(vcd.scope);

	if (length)
		length--;
	while (length && vcd.scope[length - 1] != '.')
		length--;
	vcd.scope[length] = 0;
}

/* "wire 1 ! name". One variable may be declared again in each scope that sees it. */
static void add_variable(char *name)
{
	char *type = strsep(&name, " "), *width = strsep(&name, " "), *code = strsep(&name, " ");
	char path[2 * MAX_SECTION];

	if (!name)
		text_fail("a $var needs a type, a width, a code and a name");

	for (int i = 0; i < capture.num_channels; i++)
		if (!strcmp(vcd.code[i], code) && !strcmp(capture.channel[i].name, name))
			return;

	snprintf(path, sizeof(path), "%s%s", vcd.scope, name);
	capture_add_channel(name, path, !strcmp(width, "1") || !strcmp(type, "real") ? NULL :
					"has several bits, but a signal has one");
	vcd.code[capture.num_channels - 1] = must(strdup(code));
}

static void read_header(void)
{
	for (;;) {
		char keyword[32], *section;

		snprintf(keyword, sizeof(keyword), "%s", needed_word());
		if (!strcmp(keyword, "META")) {
			if (strchr(vcd.rest, ':'))
				vcd.rate = parse_rate(strchr(vcd.rest, ':') + 1);
			vcd.rest = NULL;
			continue;
		}
		if (*keyword != '$')
			text_fail("\"%s\" does not belong in the header of a VCD file", keyword);

		section = read_section();
		if (!strcmp(keyword, "$enddefinitions"))
			return;

		if (!strcmp(keyword, "$timescale"))
			set_timescale(section);
		else if (!strcmp(keyword, "$scope"))
			enter_scope(section);
		else if (!strcmp(keyword, "$upscope"))
			leave_scope();
		else if (!strcmp(keyword, "$var"))
			add_variable(section);
		else if (strstr(section, "Acquisition with") && strstr(section, " at "))
			vcd.rate = parse_rate(strstr(section, " at ") + 4);
	}
}

static void set_period(void)
{
	if (!vcd.step.digits)
		fail("it has no time base, as it has no $timescale");
	if (!decimal_scale(&vcd.step, 0, &capture.step))
		fail("its $timescale is too large");

	capture_rate(vcd.rate);
	capture.period = max(capture.period, capture.step);
}

static void set_time(const char *word)
{
	struct decimal steps;
	const char *end = parse_decimal(word + 1, false, &steps);
	s64 now;

	if (!end || *end || steps.digits < 0 ||
	    __builtin_mul_overflow(steps.digits, vcd.step.digits, &steps.digits) ||
	    !decimal_scale(&steps, vcd.step.exponent, &now))
		text_fail("\"%s\" is not a time", word);
	if (now < vcd.now)
		text_fail("the time goes backwards, to %s", word);

	if (!vcd.timed)
		capture.first = now;
	vcd.now = now;
	vcd.timed = true;
}

static int level_of(const char *value)
{
	struct decimal volts;
	const char *end;

	if (tolower((u8)*value) == 'r') {
		end = parse_decimal(value + 1, false, &volts);
		return end && !*end ? text_millivolts(&volts, 3) : NO_LEVEL;
	}

	value += tolower((u8)*value) == 'b';
	if (!*value || value[1])
		return NO_LEVEL;

	return strchr("1hH", *value) ? LOGIC_ONE : strchr("0lL", *value) ? 0 : NO_LEVEL;
}

static void set_value(const char *value, const char *code)
{
	if (!*code)
		text_fail("the value %s has no code after it", value);

	for (int s = 0; s < NUM_SIGNALS; s++) {
		int level;

		if (!capture_has(s) || strcmp(code, vcd.code[capture.channel_of[s]]))
			continue;

		/* A simulator starts each wire as unknown. */
		level = level_of(value);
		if (level != NO_LEVEL)
			trace_add_sample(s, vcd.now, level);
		else if (traces[s].level != NO_LEVEL)
			text_fail("%s becomes \"%s\", which is neither high nor low",
				  vboard_pin_names[s], value);
	}
}

static void read_changes(void)
{
	char value[64], *word;

	while ((word = next_word())) {
		if (*word == '#') {
			set_time(word);
		} else if (strchr("01xXzZhHlLuUwW-", *word)) {
			set_value((char[]){ *word, 0 }, word + 1);
		} else if (strchr("bBrRsS", *word)) {
			snprintf(value, sizeof(value), "%s", word);
			set_value(value, needed_word());
		} else if (!strcmp(word, "$comment")) {
			read_section();
		} else if (*word != '$') {
			text_fail("\"%s\" is not a time or a change of value", word);
		}
	}
}

void vcd_read(void)
{
	text_rewind();
	read_header();
	set_period();
	choose_channels();
	read_changes();
	capture.last = vcd.now;
}
