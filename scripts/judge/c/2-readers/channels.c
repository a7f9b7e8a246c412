// SPDX-License-Identifier: GPL-2.0-only
/* Which channel of a capture is which signal. */

#include <string.h>

#include "readers.h"

#define SIGNALS		"VDD, VDD_EN, HPD, AUX, VIDEO, VLED, PWM and LED_EN"

static const char *list_channels(void)
{
	static char *list;
	size_t size;
	FILE *text = must(open_memstream(&list, &size));

	for (int i = 0; i < capture.num_channels; i++)
		if (*capture.channel[i].name)
			fprintf(text, "%s\"%s\"", ftell(text) ? ", " : "", capture.channel[i].name);
	fclose(text);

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
	if (!strcasecmp(name, "VDD_EN")) {
		capture.vdd_is_switch = true;
		return VBOARD_VDD;
	}

	for (int s = 0; s < NUM_SIGNALS; s++)
		if (!strcasecmp(name, vboard_pin_names[s]))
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
		if (!capture_has(signal))
			fail("it has no channel \"%s\". Its channels: %s", name, list_channels());
	}

	return signal;
}

static int signal_on(int channel)
{
	for (int s = 0; s < NUM_SIGNALS; s++)
		if (capture.channel_of[s] == channel)
			return s;

	return -1;
}

/* CHANNELS comes first. Any other signal takes the channel of its own name, if that is free. */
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
		int channel = chosen & BIT(s) ? NO_CHANNEL : find_channel(vboard_pin_names[s]);

		if (s == VBOARD_VDD && !(chosen & BIT(s)) && channel == NO_CHANNEL) {
			channel = find_channel("VDD_EN");
			capture.vdd_is_switch = channel != NO_CHANNEL;
		}
		if (channel != NO_CHANNEL && signal_on(channel) < 0)
			capture.channel_of[s] = channel;
		if (capture_has(s))
			trace_open(s);
		any |= capture_has(s);
	}

	if (!any)
		fail("no channel is named as a signal (" SIGNALS
		     "). Say which is which, as in CHANNELS=\"VDD=D0,PWM=D1\". Its channels: %s",
		     list_channels());
}
