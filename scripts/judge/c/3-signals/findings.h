/* SPDX-License-Identifier: GPL-2.0-only */
/* What the signals show. The verdict is made from this. */
#ifndef JUDGE_FINDINGS_H
#define JUDGE_FINDINGS_H

#include "2-readers/trace.h"

/* The checks of some rules. */
struct tally {
	struct vboard_rules rules;
	struct vboard_pin_state pin[VBOARD_NUM_PINS];
	struct vboard_verdict verdict[VBOARD_NUM_ALL_RULES];
};

struct queued {
	struct vboard_edge edge;	/* at 0 after the last */
	s64 slack;			/* how much later it may have been, with the same pulses */
};

struct findings {
	const struct vboard_sheet *sheet;
	s64 length;
	unsigned long starts_high;	/* signals */
	unsigned long moves;		/* signals that have an edge */
	unsigned long skipped;		/* rules that are not to be judged from the edges */
	unsigned long doubted;		/* rules that coarse samples may only seem to keep */
	unsigned long excused;		/* and those that they may only seem to break */

	struct tally figures;		/* which are measured before the first edge is known */

	/* The first check of each rule with each outcome. */
	struct {
		struct vboard_check check;
		bool exists;
	} firsts[VBOARD_NUM_ALL_RULES][VBOARD_BROKEN + 1];
};

extern struct findings findings;

/* findings.c */
void findings_start(const struct vboard_sheet *sheet);
void findings_measure(enum vboard_rule rule, s64 from, s64 at, s64 value, s64 error);
void findings_count(enum vboard_rule rule, s64 at, s64 value, s64 error,
		    enum vboard_outcome outcome);
void tally_open(struct tally *tally);

/* A time of the findings, in milliseconds on the instrument's own axis. */
static inline double axis_ms(s64 at)
{
	return (double)(capture.first + at) / MS;
}

/* The period, in nanoseconds, of a frequency in millihertz. */
static inline s64 period_of(s64 rate)
{
	return 1000 * SECOND / rate;
}

static inline s64 longest_lawful_period(void)
{
	return period_of(findings.sheet->limit[VBOARD_PWM_RATE].min);
}

/* queue.c */
void queue_edge(struct vboard_edge edge, s64 slack);
void queue_rewind(int signal);
struct queued queue_next(int signal);

#endif
