/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The changes of one signal's level. They are kept on disk, a few bytes each,
 * so that they can be read many times with no memory that grows with them.
 */
#ifndef JUDGE_TRACE_H
#define JUDGE_TRACE_H

#include "capture.h"

#define TRACE_BLOCK	16384

struct block {
	s64 last_at;
	int last_level, lowest, highest;
	unsigned int size;
	u8 changes[TRACE_BLOCK];
};

struct trace {
	FILE *file;
	struct block block;

	s64 known_from, changed_at;
	int level;		/* the latest, or NO_LEVEL */
	int first_levels[2];
	bool analogue;		/* it has a level other than 0 and LOGIC_ONE */
	bool ramps;		/* it has more than two levels */
};

/* A place in a trace: it has @level from @at to @until, counted from the capture's start. */
struct cursor {
	s64 at, until;
	int level;

	int fd;
	off_t offset;
	struct block block;
	unsigned int used;
	s64 next_at;
	int next_level;
	bool block_is_new;	/* the next level is its first */
	bool at_end;
};

struct extremes {
	int lowest, highest;
};

extern struct trace traces[NUM_SIGNALS];

void trace_open(struct trace *trace);
void trace_add_change(struct trace *trace, s64 at, int level);
void trace_close(struct trace *trace);

void cursor_open(struct cursor *cursor, const struct trace *trace);
bool cursor_next(struct cursor *cursor);
bool cursor_next_outside(struct cursor *cursor, int lowest, int highest);
struct extremes cursor_pass(struct cursor *cursor, s64 until);

static inline void trace_add_sample(int signal, s64 at, int level)
{
	if (level != traces[signal].level && level != NO_LEVEL)
		trace_add_change(&traces[signal], at, level);
}

#endif
