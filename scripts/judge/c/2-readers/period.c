// SPDX-License-Identifier: GPL-2.0-only
/*
 * The sample period of a file that lists only changes, and states no rate.
 *
 * All times lie on the grid of the samples. But so do the round times of a file
 * that a person or a simulator wrote, and those are exact. So a coarse grid is
 * believed only if the times bear a mark of sampling.
 */

#include <math.h>
#include <stdlib.h>

#include "readers.h"

#define CHANGES		1024		/* of each signal, that are looked at */
#define FINE_GRID	(1 * US)	/* nobody writes round times under this */
#define ROUND_TIME	(100 * US)	/* nor do analysers sample more slowly than this */
#define QUIET		(10 * MS)	/* before an edge that is no part of a PWM */
#define OFTEN		4

static s64 times[NUM_SIGNALS * CHANGES];
static int num_times;

static struct {
	s64 jitter;		/* the least by which a pulse or a gap differs from the last */
	int longer, shorter;	/* how often it did */
	s64 ramp_step;		/* the least time between two levels of a ramp */
	int ramp_steps;
	s64 phases[OFTEN - 1];	/* of the edges after a quiet time, within a round time */
	size_t num_phases;
} marks;

static bool is_about(double a, double b)
{
	return fabs(a - b) <= 2 * capture.step && fabs(a - b) < b / 2;
}

static void mark_jitter(s64 change)
{
	s64 size = llabs(change);

	/* That much may come from rounding. */
	if (!size || (size <= 2 && capture.step == 1))
		return;

	if (!marks.jitter || (size < marks.jitter && !is_about(size, marks.jitter))) {
		marks.jitter = size;
		marks.longer = 0;
		marks.shorter = 0;
	}
	if (is_about(size, marks.jitter))
		++*(change > 0 ? &marks.longer : &marks.shorter);
}

static void mark_ramp(s64 step)
{
	if (!marks.ramp_step || (step < marks.ramp_step && !is_about(step, marks.ramp_step))) {
		marks.ramp_step = step;
		marks.ramp_steps = 0;
	}
	marks.ramp_steps += is_about(step, marks.ramp_step);
}

static void mark_phase(s64 phase)
{
	for (size_t i = 0; i < marks.num_phases; i++)
		if (marks.phases[i] == phase)
			return;

	if (marks.num_phases < ARRAY_SIZE(marks.phases))
		marks.phases[marks.num_phases++] = phase;
}

static void collect(const struct trace *trace)
{
	const s64 *t = &times[num_times];
	struct cursor cursor;

	cursor_open(&cursor, trace);
	for (int n = 0; n < CHANGES && cursor_next(&cursor); n++) {
		times[num_times++] = cursor.at;
		if (t[n] - (n ? t[n - 1] : 0) > QUIET)
			mark_phase(t[n] % ROUND_TIME);

		if (trace->ramps && n && t[n] > t[n - 1])
			mark_ramp(t[n] - t[n - 1]);
		else if (!trace->ramps && n >= 3)
			mark_jitter(t[n] - t[n - 1] - (t[n - 2] - t[n - 3]));
	}
}

static int time_order(const void *a, const void *b)
{
	return (*(const s64 *)a > *(const s64 *)b) - (*(const s64 *)a < *(const s64 *)b);
}

static s64 common_divisor(s64 a, s64 b)
{
	return b ? common_divisor(b, a % b) : a;
}

/* Whether the times lie on a grid of @period, which may itself be wrong by @share. */
static bool fits(double period, double share)
{
	for (int i = 1; i < num_times; i++) {
		double gap = times[i] - times[i - 1];

		if (fabs(remainder(gap, period)) > capture.step + 0.01 + gap * share)
			return false;
	}

	return true;
}

/* A gap that is repeated says nothing new about the grid, and a round one fits many grids. */
static int count_different_gaps(void)
{
	s64 seen[64];
	size_t count = 0;

	for (int i = 1; i < num_times && count < ARRAY_SIZE(seen); i++) {
		size_t first = 0;

		seen[count] = (times[i] - times[i - 1]) % (10 * US);
		while (llabs(seen[first] - seen[count]) > capture.step)
			first++;
		count += first == count && seen[count];
	}

	return count;
}

/* The coarsest grid: of whole steps, or of a rate with three digits, such as 24 MHz. */
static double find_grid(void)
{
	int gaps = count_different_gaps();
	s64 whole = 0;

	for (int i = 1; i < num_times; i++)
		whole = common_divisor(times[i] - times[i - 1], whole);

	for (double scale = 100; scale < SECOND; scale *= 10) {
		for (int digits = 100; digits < 1000; digits++) {
			double period = SECOND / (digits * scale);
			double by_chance = pow(2 * capture.step / period, gaps);

			if (period <= whole || period < 4 * capture.step || by_chance > 0.00001)
				return whole;
			if (fits(period, 0))
				return period;
		}
	}

	return whole;
}

/* The period that the signals show again and again, or 0. */
static double proven_period(double grid)
{
	bool jitters = marks.longer && marks.shorter && marks.jitter <= ROUND_TIME;

	if (marks.ramp_steps >= OFTEN)
		return is_about(marks.ramp_step, grid) ? grid : marks.ramp_step;
	if (jitters && is_about(marks.jitter, grid))
		return grid;

	return 0;
}

static double likely_period(double grid)
{
	bool is_irregular = marks.num_phases == ARRAY_SIZE(marks.phases);

	if (grid > capture.step && (grid < FINE_GRID || (is_irregular && grid < ROUND_TIME)))
		return grid;

	/* A rate that is not round has no grid that could be found. */
	if (min(marks.longer, marks.shorter) >= OFTEN / 2 && marks.jitter <= ROUND_TIME &&
	    fits(marks.jitter, 2.0 * capture.step / marks.jitter))
		return marks.jitter + 2 * capture.step;

	return 0;
}

/* The reader may have found the period already. RATE is held against the times. */
void find_period(void)
{
	double grid, period;

	if (capture.period_source == PERIOD_STATED || capture.period_source == PERIOD_OF_TIMES)
		return;

	capture.step = max(capture.step, 1);
	for (int s = 0; s < NUM_SIGNALS; s++)
		if (capture_has(s))
			collect(&traces[s]);
	qsort(times, num_times, sizeof(*times), time_order);
	grid = find_grid();
	period = proven_period(grid);

	if (capture.period_source == PERIOD_GIVEN) {
		bool is_coarser = period > 1.5 * capture.period;

		if (!fits(SECOND / capture.given_rate, 0.00001) ||
		    (is_coarser && period > capture.step))
			capture_refuse_rate(period);
		if (!is_coarser)
			return;
	}

	period = period ?: likely_period(grid);
	capture_set_period(max(period, capture.step), period ? PERIOD_OF_TIMES : PERIOD_UNKNOWN);
}
