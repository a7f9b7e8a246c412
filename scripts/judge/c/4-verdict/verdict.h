/* SPDX-License-Identifier: GPL-2.0-only */
/* From the findings to what came of each rule. */
#ifndef JUDGE_VERDICT_H
#define JUDGE_VERDICT_H

#include "3-signals/signals.h"

/* order.c */
void play_edges(struct vboard_rules *rules);

/* verdict.c */
void print_verdict(FILE *edges);

/* outline.c */
void print_outlines(void);

#endif
