// SPDX-License-Identifier: GPL-2.0-only
/* What a reader has found: the channels and the sample rate. */

#include <math.h>
#include <string.h>

#include "capture.h"

struct capture capture;

/* A copy that can be printed in one line. */
static char *copy_name(const char *name)
{
	char *copy = must(strdup(name));

	for (char *c = copy; *c; c++)
		if (iscntrl((u8)*c))
			*c = ' ';

	return copy;
}

void capture_add_channel(const char *name, const char *alias, const char *unusable)
{
	static int named;

	named += !!*name;
	if (named > MAX_CHANNELS || capture.num_channels == ARRAY_SIZE(capture.channel))
		fail("it has more than %d channels: export only those of the panel", MAX_CHANNELS);

	capture.channel[capture.num_channels++] = (struct channel){
		copy_name(name), alias ? copy_name(alias) : NULL, unusable
	};
}

void capture_set_period(double period, enum period_source source)
{
	capture.period = max(ceil(period - 0.000001), 1);
	capture.period_source = source;

	/* A file of changes rounds the time of each sample to its step. */
	capture.step = max(capture.step, 1);
	capture.rounding = period > capture.step && fmod(period + 0.000001, capture.step) > 0.001 ?
			   capture.step : 0;
}

/* The sample rate in hertz, or 0. What the file states cannot be overruled. */
double capture_rate(double stated)
{
	double rate = stated ?: capture.given_rate;

	if (stated && capture.given_rate && fabs(stated / capture.given_rate - 1) > 0.000001)
		fail("it states %.10g samples a second, but RATE is %.10g", stated,
		     capture.given_rate);
	if (rate)
		capture_set_period(SECOND / rate, stated ? PERIOD_STATED : PERIOD_GIVEN);

	return rate;
}

/* @period is what the times show, or 0. */
void capture_refuse_rate(double period)
{
	if (period)
		fail("RATE is %.10g, but its times show %.0f samples a second. Leave RATE out",
		     capture.given_rate, SECOND / period);
	fail("RATE is %.10g, but its times are not those of such samples. Leave RATE out",
	     capture.given_rate);
}
