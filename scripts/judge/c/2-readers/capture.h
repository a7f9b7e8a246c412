/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A capture file, whatever its format. It is read once, into a trace for each
 * signal.
 */
#ifndef JUDGE_CAPTURE_H
#define JUDGE_CAPTURE_H

#include "1-base/text.h"
#include "rules.h"

#define MAX_CHANNELS	1024

#define ALWAYS_ON	"always-on"	/* in CHANNELS, in place of a channel */
#define GIVE_RATE	"Give the sample rate, as in RATE=1MHz"

/* Every pin but LIGHT can be probed. */
#define NUM_SIGNALS	VBOARD_LIGHT

#define LOGIC_ONE	1000	/* the level of a logic channel that is high */
#define NO_LEVEL	INT_MIN
#define NO_CHANNEL	(-1)

struct channel {
	char *name;
	char *alias;		/* a second name that selects it, or NULL */
	const char *unusable;	/* why it can be no signal, or NULL */
};

enum period_source {
	PERIOD_UNKNOWN,		/* the step stands in for it */
	PERIOD_OF_TIMES,
	PERIOD_GIVEN,		/* by RATE alone */
	PERIOD_STATED,
};

struct capture {
	/* What the user asked for */
	const char *path;
	char *choices;
	double given_rate;
	unsigned long always_on;	/* signals, as bits */
	unsigned long inverted;		/* the probe is before an inverter */
	bool vdd_is_switch;

	/* What the reader found */
	struct channel channel[MAX_CHANNELS + 1];	/* a column of times has no name */
	int num_channels;
	int channel_of[NUM_SIGNALS];
	s64 first, last;	/* of all samples */
	s64 period;		/* from one sample to the next */
	enum period_source period_source;
	s64 step;		/* the smallest that the file's times can make */
	s64 rounding;		/* how far a time may be from that of its sample */
};

extern struct capture capture;

void capture_add_channel(const char *name, const char *alias, const char *unusable);
double capture_rate(double stated);
void capture_set_period(double period, enum period_source source);
__noreturn void capture_refuse_rate(double period);

static inline bool capture_has(int signal)
{
	return capture.channel_of[signal] != NO_CHANNEL;
}

static inline const char *capture_channel_name(int signal)
{
	return capture.channel[capture.channel_of[signal]].name;
}

#endif
