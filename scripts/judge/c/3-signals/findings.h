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
	unsigned long skipped;		/* rules that are not to be judged from the edges */
	unsigned long doubted;		/* rules that the samples are too coarse for */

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
void tally_open(struct tally *tally);

/* queue.c */
void queue_edge(struct vboard_edge edge, s64 slack);
void queue_rewind(int signal);
struct queued queue_next(int signal);

#endif
