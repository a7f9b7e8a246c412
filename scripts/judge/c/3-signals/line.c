// SPDX-License-Identifier: GPL-2.0-only
/* From levels to transitions, from transitions to bursts, and from bursts to clean edges. */

#include <string.h>

#include "signals.h"

#define BIN_MV		10
#define NUM_BINS	4096
#define LOWEST_ON	1000	/* millivolts */

static double time_in_bin[NUM_BINS];

static double time_between(int low, int high)
{
	double time = 0;

	for (int bin = low / BIN_MV; bin <= high / BIN_MV && bin < NUM_BINS; bin++)
		time += time_in_bin[bin];

	return time;
}

/* The level that @share of the time above @floor lies under. */
static int quantile(int floor, double share)
{
	double left = share * time_between(floor, INT_MAX);
	int bin = floor / BIN_MV;

	while (bin < NUM_BINS - 1 && (left -= time_in_bin[bin]) > 0)
		bin++;

	return bin * BIN_MV;
}

/*
 * A signal is on at the median of its upper levels. That leaves out overshoot,
 * and the lower level at which its inputs may hold a panel that is off.
 */
struct levels find_levels(int signal)
{
	struct levels levels = { };
	struct cursor cursor;
	int upper;

	if (!traces[signal].analogue)
		return (struct levels){ .on = LOGIC_ONE };

	memset(time_in_bin, 0, sizeof(time_in_bin));
	cursor_open(&cursor, signal);
	do {
		if (cursor.level >= LOWEST_ON)
			time_in_bin[min(cursor.level / BIN_MV, NUM_BINS - 1)] +=
				cursor.until - cursor.at;
		if (cursor.level > levels.peak) {
			levels.peak = cursor.level;
			levels.peak_at = cursor.at;
		}
	} while (cursor_next(&cursor));

	if (!time_between(0, INT_MAX))
		return levels;

	upper = quantile(LOWEST_ON, 0.99) * 7 / 10;
	levels.on = quantile(upper, 0.5);
	levels.settles = 2 * time_between(levels.on * 95 / 100, levels.on * 105 / 100) >=
			 time_between(upper, INT_MAX);

	return levels;
}

void line_open(struct line *line, int signal, int rises_at, int falls_under)
{
	*line = (struct line){
		.signal = signal,
		.rises_at = rises_at,
		.falls_under = falls_under,
		.burst_gap = LONGEST_BOUNCE,
		.glitch = GLITCH,
	};
	cursor_open(&line->cursor, signal);
	line->high = line->cursor.level >= (rises_at + falls_under) / 2;
	line->starts_high = line->high;
}

/* Switch around half of @on_level, with room for noise. With no @on_level, stay low. */
void line_open_halfway(struct line *line, int signal, int on_level)
{
	int level = on_level ?: 4 * LOWEST_ON;

	line_open(line, signal, level * 6 / 10, level * 4 / 10);
}

/* The time of the next transition, or 0. */
s64 line_next_transition(struct line *line)
{
	if (!cursor_next_outside(&line->cursor, line->high ? line->falls_under : INT_MIN,
				 line->high ? INT_MAX : line->rises_at - 1))
		return 0;

	line->high = !line->high;

	return line->cursor.at;
}

/* After the last burst, the count is 0. */
struct burst line_next_burst(struct line *line)
{
	s64 at = line->ahead ?: line_next_transition(line);
	struct burst burst = { .first = at, .last = at, .was_high = !line->high };

	for (; at && at - burst.last <= line->burst_gap; at = line_next_transition(line)) {
		burst.longest_gap = max(burst.longest_gap, at - burst.last);
		if (burst.count++ % 2)
			burst.away += at - burst.last;
		burst.last = at;
	}
	line->ahead = at;

	return burst;
}

/* After the last edge, the time is 0. */
struct vboard_edge line_next_edge(struct line *line)
{
	struct vboard_edge edge = line->pulse_end;
	struct burst b;

	line->pulse_end.at = 0;
	if (edge.at)
		return edge;

	while ((b = line_next_burst(line)).count) {
		if (b.count % 2)
			return edge_between(line->signal, !b.was_high, b.first, b.last);

		if (b.away > line->glitch && 2 * b.away >= b.last - b.first) {
			line->pulse_end = edge_between(line->signal, b.was_high, b.last, b.last);
			return edge_between(line->signal, !b.was_high, b.first, b.first);
		}
		line_count_glitch(line, b.first);
	}

	return edge;
}

void line_count_glitch(struct line *line, s64 at)
{
	if (!line->glitches++ || at < line->first_glitch)
		line->first_glitch = at;
}

void line_note_glitches(const struct line *line)
{
	if (line->glitches)
		note("%s: %llu short %s ignored, the first at %.3f ms.",
		     vboard_pin_names[line->signal], line->glitches,
		     line->glitches == 1 ? "pulse was" : "pulses were",
		     (double)(capture.first + line->first_glitch) / MS);
}
