// SPDX-License-Identifier: GPL-2.0-only
/* A change is stored as its steps in time and in level, each in as few bytes as it needs. */

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "trace.h"

#define LONGEST_CHANGE	20	/* bytes */
#define MORE		0x80	/* set in each byte of a step but its last */

struct trace traces[NUM_SIGNALS];

void trace_open(int signal)
{
	traces[signal].file = open_scratch("trace", vboard_pin_names[signal]);
	traces[signal].level = NO_LEVEL;
}

static void write_block(struct trace *trace)
{
	if (fwrite(trace->block, 1, trace->used, trace->file) != trace->used || fflush(trace->file))
		fail("cannot write a temporary file in OUT: %s", strerror(errno));
	trace->used = 0;
}

/* The lowest bit is the sign. */
static u8 *put_step(u8 *to, s64 step)
{
	u64 bits = step < 0 ? ~(2 * (u64)step) : 2 * (u64)step;

	for (; bits >= MORE; bits /= MORE)
		*to++ = bits | MORE;
	*to++ = bits;

	return to;
}

static s64 get_step(struct cursor *cursor)
{
	u64 bits = 0, weight = 1;
	u8 byte;

	do {
		byte = cursor->block[cursor->used++];
		bits += byte % MORE * weight;
		weight *= MORE;
	} while (byte & MORE);

	return bits % 2 ? ~(bits / 2) : bits / 2;
}

void trace_add_change(struct trace *trace, s64 at, int level)
{
	int *seen = trace->first_levels;
	u8 *end;

	if (trace->level == NO_LEVEL) {
		trace->known_from = at;
		trace->level = 0;
		seen[0] = level;
		seen[1] = level;
	} else if (seen[0] == seen[1]) {
		seen[1] = level;
	}
	trace->ramps |= level != seen[0] && level != seen[1];
	trace->analogue |= level && level != LOGIC_ONE;

	end = put_step(trace->block + trace->used, at - trace->changed_at);
	trace->used = put_step(end, level - trace->level) - trace->block;
	trace->changed_at = at;
	trace->level = level;

	if (trace->used > TRACE_BLOCK - LONGEST_CHANGE)
		write_block(trace);
}

void trace_close(int signal)
{
	write_block(&traces[signal]);
}

static void read_block(struct cursor *cursor)
{
	ssize_t got;

	cursor->offset += cursor->used;
	got = pread(cursor->fd, cursor->block, TRACE_BLOCK, cursor->offset);
	if (got < 0)
		fail("cannot read a temporary file in OUT: %s", strerror(errno));
	cursor->filled = got;
	cursor->used = 0;
}

/* Move on to the next level. False if the capture ends first. */
bool cursor_next(struct cursor *cursor)
{
	if (cursor->at_end)
		return false;

	cursor->at = cursor->until;
	cursor->level = cursor->next_level;

	if (cursor->used > TRACE_BLOCK - LONGEST_CHANGE)
		read_block(cursor);
	if (cursor->used < cursor->filled) {
		cursor->next_at += get_step(cursor);
		cursor->next_level += get_step(cursor);
		cursor->at_end = cursor->next_at > capture.last;
	} else {
		cursor->at_end = true;
	}
	cursor->until = (cursor->at_end ? capture.last : cursor->next_at) - capture.first;

	return true;
}

/* Start at the level that @signal has when the capture starts. */
void cursor_open(struct cursor *cursor, int signal)
{
	*cursor = (struct cursor){ .fd = fileno(traces[signal].file) };
	read_block(cursor);

	while (cursor->until <= 0)
		cursor_next(cursor);
	cursor->at = 0;
}
