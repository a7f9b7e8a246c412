/* SPDX-License-Identifier: GPL-2.0-only */
/* From a file to its traces. */
#ifndef JUDGE_READERS_H
#define JUDGE_READERS_H

#include "trace.h"

/* channels.c */
void choose_channels(void);
int signal_on(int channel);

/* One for each format */
void csv_read(void);
void samples_read(void);
void vcd_read(void);

/* period.c */
void find_period(void);

/* read.c */
void read_capture(void);

#endif
