// SPDX-License-Identifier: GPL-2.0-only
/* Which channel of a capture is which signal. */

#include <string.h>

#include "readers.h"

#define SIGNALS		"VDD, VDD_EN, HPD, AUX, VIDEO, VLED, PWM and LED_EN"
#define INVERTED	"~!"	/* either, before a channel's name */

/* The datasheets' names for each pin, and those that schematics often have. */
static const char *const other_names[NUM_SIGNALS] = {
	[VBOARD_VDD]	= "LCD_VCC LCD_VDD VCC_LCD VDD_LCD EDP_VCC EDP_VDD PANEL_VCC PANEL_VDD",
	[VBOARD_HPD]	= "EDP_HPD LCD_HPD PANEL_HPD HPD_IN",
	[VBOARD_AUX]	= "AUX_CH AUX_CH_P AUX_P EDP_AUX EDP_AUX_P",
	[VBOARD_VLED]	= "BL_PWR BL_POWER BL_VCC VBL LED_PWR LED_VCC V_LED BKLT_PWR",
	[VBOARD_PWM]	= "BL_PWM_DIM VPWM_EN BL_PWM LED_PWM LCD_BL_PWM EDP_BL_PWM BKLT_PWM",
	[VBOARD_LED_EN]	= "BL_ENABLE VLED_EN BL_EN BL_ON LED_EN LCD_BL_EN EDP_BL_EN BKLT_EN",
};

static const char switch_names[] = "VDD_EN EN_VDD LCD_VCC_EN LCD_VDD_EN LCD_PWR_EN EDP_VDD_EN";

static const char *list_channels(void)
{
	static char *list;
	size_t size;
	FILE *text = must(open_memstream(&list, &size));

	for (int i = 0; i < capture.num_channels; i++)
		if (*capture.channel[i].name)
			fprintf(text, "%s\"%s\"", ftell(text) ? ", " : "", capture.channel[i].name);
	if (fclose(text))
		must(NULL);

	return size ? list : "none";
}

static int fold(char c)
{
	return c == ' ' || c == '-' ? '_' : tolower((u8)c);
}

/* "Led en" is "LED_EN". */
static bool is_same_name(const char *a, const char *b)
{
	for (; *a && fold(*a) == fold(*b); a++)
		b++;

	return !*a && !*b;
}

/* "LCDVCC" is "LCD_VCC" too. @known ends with a space or with the string. */
static bool is_known_name(const char *name, const char *known)
{
	for (; *known && *known != ' '; known++)
		if (fold(*name) == fold(*known))
			name++;
		else if (*known != '_')
			return false;

	return !*name;
}

static bool is_among(const char *name, const char *list)
{
	for (; name && list; list = strchr(list, ' ') ? strchr(list, ' ') + 1 : NULL)
		if (is_known_name(name, list))
			return true;

	return false;
}

static int find_channel(const char *name)
{
	int found = NO_CHANNEL;

	for (int i = 0; i < capture.num_channels; i++) {
		const struct channel *channel = &capture.channel[i];

		if (!is_same_name(channel->name, name) &&
		    !(channel->alias && is_same_name(channel->alias, name)))
			continue;

		if (found != NO_CHANNEL)
			fail("two channels are named \"%s\": rename one%s%s", name,
			     channel->alias ? ", or choose one in CHANNELS, such as " : "",
			     channel->alias ?: "");
		if (channel->unusable)
			fail("channel \"%s\" %s", name, channel->unusable);
		found = i;
	}

	return found;
}

static int find_signal(const char *name)
{
	if (is_among(name, switch_names)) {
		capture.vdd_is_switch = true;
		return VBOARD_VDD;
	}

	for (int s = 0; s < NUM_SIGNALS; s++)
		if (!strcasecmp(name, vboard_pin_names[s]) || is_among(name, other_names[s]))
			return s;

	fail("CHANNELS names \"%s\", but the signals are " SIGNALS, name);
}

/* One "SIGNAL=channel" of CHANNELS. Returns the signal. */
static int choose(char *choice)
{
	char *name = strchr(choice, '=');
	int signal;

	if (!name)
		fail("\"%s\" in CHANNELS is not like VDD=D0", choice);

	*name = 0;
	name = trim(name + 1);
	signal = find_signal(trim(choice));

	if (!strcasecmp(name, ALWAYS_ON)) {
		if (signal != VBOARD_VLED && signal != VBOARD_LED_EN)
			fail("only VLED and LED_EN can be %s", ALWAYS_ON);
		capture.always_on |= BIT(signal);
	} else if (*name) {
		capture.channel_of[signal] = find_channel(name);
		if (!capture_has(signal) && strchr(INVERTED, *name) && name[1]) {
			name = trim(name + 1);
			capture.channel_of[signal] = find_channel(name);
			capture.inverted |= BIT(signal);
			capture.vdd_is_switch |= signal == VBOARD_VDD;
		}
		if (!capture_has(signal))
			fail("it has no channel \"%s\". Its channels: %s", name, list_channels());
	}

	return signal;
}

/* The signal that @channel carries, or -1. */
int signal_on(int channel)
{
	for (int s = 0; s < NUM_SIGNALS; s++)
		if (capture.channel_of[s] == channel)
			return s;

	return -1;
}

/* Give @signal the one free channel that has any of @names. */
static bool take_by_name(int signal, const char *names)
{
	for (int i = 0; i < capture.num_channels; i++) {
		const struct channel *channel = &capture.channel[i];

		if (signal_on(i) >= 0 || channel->unusable ||
		    (!is_among(channel->name, names) && !is_among(channel->alias, names)))
			continue;

		if (capture_has(signal))
			fail("both \"%s\" and \"%s\" could be %s: choose one in CHANNELS",
			     capture_channel_name(signal), channel->name, vboard_pin_names[signal]);
		capture.channel_of[signal] = i;
	}

	return capture_has(signal);
}

static void find_by_name(int signal)
{
	int channel = find_channel(vboard_pin_names[signal]);

	if (channel != NO_CHANNEL && signal_on(channel) < 0)
		capture.channel_of[signal] = channel;
	else if (!take_by_name(signal, other_names[signal]) && signal == VBOARD_VDD)
		capture.vdd_is_switch = take_by_name(signal, switch_names);
}

/* CHANNELS comes first, then a signal's own name, and then its other names. */
void choose_channels(void)
{
	unsigned long chosen = 0;
	bool any = false;
	char *choice;

	for (int s = 0; s < NUM_SIGNALS; s++)
		capture.channel_of[s] = NO_CHANNEL;

	while ((choice = strsep(&capture.choices, ","))) {
		int signal;

		if (!*trim(choice))
			continue;

		signal = choose(choice);
		if (chosen & BIT(signal))
			fail("CHANNELS names %s twice", vboard_pin_names[signal]);
		chosen |= BIT(signal);
	}

	for (int s = 0; s < NUM_SIGNALS; s++) {
		if (!(chosen & BIT(s)))
			find_by_name(s);
		if (capture_has(s))
			trace_open(&traces[s]);
		any |= capture_has(s);
	}

	if (!any)
		fail("no channel is named as a signal (" SIGNALS
		     "). Say which is which, as in CHANNELS=\"VDD=D0,PWM=D1\". Its channels: %s",
		     list_channels());
}
