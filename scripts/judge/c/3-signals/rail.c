// SPDX-License-Identifier: GPL-2.0-only
/*
 * A supply whose voltage was recorded. It is on while it is above 90 % of its
 * level. VDD also has its rise, its fall and its off time judged, between 10 %
 * and 90 % as the datasheets define them, and its level between the ramps.
 */

#include <math.h>
#include <stdlib.h>

#include "signals.h"

#define NOMINAL_VDD	3300
#define LOWEST_VDD	1500
#define MEAN_TIME	(1 * MS)	/* a level is the mean over this long */

/* The crossings of one threshold, in step with those of the middle. */
struct threshold {
	struct line line;
	struct vboard_edge previous, last, next;
};

/* One rise or fall. A crossing that the capture does not have is at 0. */
struct ramp {
	struct vboard_edge low, middle, high;
};

static struct threshold low, high;
static struct cursor volts;

/* Noise makes a ramp cross a threshold many times, at most this far apart. */
static s64 chatter_time(void)
{
	return max(GLITCH, 4 * capture.period);
}

static void open_threshold(struct threshold *t, int signal, int level)
{
	*t = (struct threshold){ };
	line_open(&t->line, signal, level, level);
	t->line.burst_gap = chatter_time();
	t->line.glitch = max(GLITCH, capture.period);
	t->next = line_next_edge(&t->line);
}

static void step(struct threshold *t)
{
	t->previous = t->last;
	t->last = t->next;
	t->next = line_next_edge(&t->line);
}

/* The last crossing on the way to @middle, if it is after @since. */
static struct vboard_edge crossing_before(struct threshold *t, struct vboard_edge middle, s64 since)
{
	while (t->next.at && t->next.at <= middle.at + middle.error - sample_error())
		step(t);

	return t->last.high == middle.high && t->last.at > since ? t->last :
								    (struct vboard_edge){ };
}

/* The first crossing on the way on from @middle, if it is before @until. */
static struct vboard_edge crossing_after(struct threshold *t, struct vboard_edge middle, s64 until)
{
	while (t->next.at && t->next.at < middle.at - middle.error + sample_error())
		step(t);

	return t->next.high == middle.high && t->next.at <= until ? t->next :
								     (struct vboard_edge){ };
}

/* Ripple may cross 90 % for as long as the rail is on. Only what is near the ramp counts. */
static struct vboard_edge without_ripple(struct vboard_edge edge, struct vboard_edge middle)
{
	s64 spread = edge.error - sample_error(), toward = middle.high ? -1 : 1;
	s64 nearest = edge.at + toward * spread;

	spread = min(spread, llabs(nearest - middle.at) / 2);
	if (edge.at) {
		edge.at = nearest - toward * spread;
		edge.error = spread + sample_error();
	}

	return edge;
}

static struct ramp find_ramp(struct vboard_edge middle, s64 since, s64 until)
{
	struct ramp ramp = { .middle = middle };

	if (middle.high) {
		ramp.low = crossing_before(&low, middle, since);
		ramp.high = crossing_after(&high, middle, until);
	} else {
		ramp.high = crossing_before(&high, middle, since);
		ramp.low = crossing_after(&low, middle, until);
	}
	ramp.high = without_ripple(ramp.high, middle);

	return ramp;
}

static void measure_between(enum vboard_rule rule, struct vboard_edge from, struct vboard_edge to)
{
	const struct vboard_limit *limit = &findings.sheet->limit[rule];
	s64 time = max(to.at - from.at, 0), error = from.error + to.error;

	/* No ramp takes less than no time, however coarse the samples. */
	if (!limit->min && time + error <= limit->max)
		error = min(error, time);
	findings_measure(rule, from.at, to.at, time, error);
}

/* A ramp that has not ended by @until is judged only if it is too long already. */
static void judge_ramp(const struct ramp *ramp, s64 until)
{
	enum vboard_rule rule = ramp->middle.high ? VBOARD_VDD_RISE : VBOARD_VDD_FALL;
	struct vboard_edge from = ramp->middle.high ? ramp->low : ramp->high;
	struct vboard_edge to = ramp->middle.high ? ramp->high : ramp->low;

	if (!from.at || !traces[VBOARD_VDD].ramps)
		return;

	if (to.at)
		measure_between(rule, from, to);
	else if (until - from.at - from.error > findings.sheet->limit[rule].max)
		measure_between(rule, from, (struct vboard_edge){ .at = until });
}

/* A rail that never came down to 10 % was off for no time at all. */
static void judge_off_time(const struct ramp *fall, const struct ramp *rise)
{
	if (rise->low.at && low.previous.at)
		measure_between(VBOARD_VDD_OFF_TIME, low.previous, rise->low);
	else if (fall->middle.at && !rise->low.at)
		findings_measure(VBOARD_VDD_OFF_TIME, fall->middle.at, rise->middle.at, 0, 0);
}

static int mean_level(s64 from, s64 to)
{
	double sum = 0;

	do
		sum += (double)volts.level * max(min(volts.until, to) - max(volts.at, from), 0);
	while (volts.until < to && cursor_next(&volts));

	return lround(sum / (to - from));
}

static void judge_level(s64 from, s64 to)
{
	while (from < to) {
		s64 end = to - from < 2 * MEAN_TIME ? to : from + MEAN_TIME;

		/* A level that lasts needs to be judged only once. */
		if (volts.at <= from && volts.until > end)
			end = min(volts.until, to);

		findings_measure(VBOARD_VDD_LEVEL, from, from, mean_level(from, end), 0);
		from = end;
	}
}

/* The end of @ramp that faces the time when the rail is on. It goes on beyond 90 %. */
static s64 steady_end(const struct ramp *ramp)
{
	const struct vboard_edge *edge = ramp->high.at ? &ramp->high : &ramp->middle;
	s64 rest = 2 * llabs(edge->at - ramp->middle.at) + edge->error + GLITCH;

	return ramp->middle.high ? edge->at + rest : edge->at - rest;
}

/* How much to leave out at an end of the capture, which may lie in a ramp. */
static s64 margin_at_end(int level, int on_level)
{
	return 100 * level < 97 * on_level ? findings.sheet->limit[VBOARD_VDD_RISE].max : 0;
}

void read_rail(int signal, struct levels levels)
{
	struct vboard_edge edge, next;
	struct ramp last = { };
	struct line middle;
	s64 steady_from;
	bool on;

	if (signal == VBOARD_VDD) {
		findings.skipped |= BIT(VBOARD_VDD_OFF_TIME);
		if (levels.on)
			findings_measure(VBOARD_VDD_VOLTAGE, levels.peak_at, levels.peak_at,
					 levels.peak, 0);
		if (!levels.settles || levels.on < LOWEST_VDD)
			levels.on = NOMINAL_VDD;
	}

	line_open_halfway(&middle, signal, levels.on);
	middle.burst_gap = chatter_time();
	open_threshold(&high, signal, levels.on * 9 / 10);
	if (signal == VBOARD_VDD)
		open_threshold(&low, signal, levels.on / 10);
	else
		low = (struct threshold){ };
	cursor_open(&volts, signal);

	steady_from = margin_at_end(volts.level, levels.on);
	on = middle.starts_high;
	if (on)
		findings.starts_high |= BIT(signal);

	for (edge = line_next_edge(&middle); edge.at; edge = next) {
		struct ramp ramp;

		next = line_next_edge(&middle);
		ramp = find_ramp(edge, last.middle.at, next.at ?: findings.length);
		queue_edge(ramp.high.at ? ramp.high : edge, 0);
		on = edge.high;

		if (signal == VBOARD_VDD) {
			judge_ramp(&ramp, next.at ?: findings.length);
			if (on) {
				judge_off_time(&last, &ramp);
				steady_from = steady_end(&ramp);
			} else {
				judge_level(steady_from, steady_end(&ramp));
			}
		}
		last = ramp;
	}

	if (signal == VBOARD_VDD && on)
		judge_level(steady_from,
			    findings.length - margin_at_end(traces[signal].level, levels.on));
	line_note_glitches(&middle);
}
