/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * From what an instrument recorded to what the rules take: clean edges, and
 * measured figures. Times count from the start of the capture, so that 0 is
 * "before the start", as the rules have it.
 */
#ifndef JUDGE_SIGNALS_H
#define JUDGE_SIGNALS_H

#include "findings.h"

#define GLITCH		(100 * US)	/* a lone pulse up to this long is noise */
#define LONGEST_BOUNCE	(1 * MS)	/* from one transition to the next */
#define LONGEST_FRAME	(30 * MS)
#define LOWEST_ON	1000		/* millivolts */

/* Transitions that follow each other closely: a bouncing edge, a spike, or traffic. */
struct burst {
	s64 first, last;
	s64 longest_gap;
	s64 away;		/* the time that is not spent at @was_high */
	u64 count;
	bool was_high;
};

/* A trace as a comparator sees it. Take transitions, bursts or edges from it, but not a mix. */
struct line {
	int signal;
	int rises_at, falls_under;	/* millivolts at the probe */
	s64 burst_gap;			/* the longest silence within a burst */
	s64 glitch;			/* the longest pulse that is not taken for one */

	struct cursor cursor;
	bool starts_high, high;		/* at the panel */
	s64 ahead;			/* the transition after the last burst, or 0 */
	struct vboard_edge pulse_end;	/* the edge after the last one, if @at is not 0 */
	u64 glitches;
	s64 first_glitch;
};

/* The levels that a signal has. */
struct levels {
	int on;			/* 0: it is never on */
	int peak;
	s64 peak_at;
};

/* A supply in volts. */
struct rail {
	int signal;
	struct levels levels;
	int noise;		/* from lowest to highest, in a short time */
	s64 mean_time;
	struct trace means;	/* one for each @mean_time */
};

/* Where a rail crosses one level. */
struct threshold {
	int signal, level, margin;
	struct cursor cursor;
	bool starts_high, high;
	struct vboard_edge ahead;	/* the crossing after the last edge */
	s64 undecided_from;		/* at the end: from here, it may have crossed */
	u64 glitches;
	s64 first_glitch;
};

/* A time that a rail spends under 90 %. An end that is outside the capture is at 0. */
struct dip {
	struct vboard_edge fall, rise;
	s64 until;		/* the rise, or the last time that it is surely low */
	int lowest;
	s64 lowest_at;
};

/* A transition came at some time in the sample period before the sample that shows it. */
static inline s64 sample_error(void)
{
	return (capture.period - 1) / 2 + capture.rounding;
}

/* One edge for all that happened from @first to @last. */
static inline struct vboard_edge edge_between(int signal, bool high, s64 first, s64 last)
{
	return (struct vboard_edge){
		signal, high, first + (last - first) / 2, (last - first + 1) / 2 + sample_error()
	};
}

/* levels.c */
struct levels find_levels(int signal);
void survey_rail(struct rail *rail, int signal);

/* line.c */
void line_open(struct line *line, int signal, int on_level);
s64 line_next_transition(struct line *line);
struct burst line_next_burst(struct line *line);
struct vboard_edge line_next_edge(struct line *line);
void line_count_glitch(struct line *line, s64 at);
void note_glitches(int signal, u64 count, s64 first);

/* threshold.c */
void threshold_open(struct threshold *t, const struct rail *rail, int level,
		    const struct cursor *from);
struct vboard_edge threshold_next_edge(struct threshold *t);

/* vdd.c */
void vdd_start(const struct rail *rail);
void vdd_judge_dip(const struct dip *dip, bool is_shallow);
void vdd_finish(void);

/* pwm.c, rail.c and signals.c: each queues the edges of signals, and judges their figures. */
void read_pwm(int on_level);
void read_rail(const struct rail *rail);
void read_signals(void);

#endif
