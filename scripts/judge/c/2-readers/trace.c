// SPDX-License-Identifier: GPL-2.0-only
/* A change is stored as its steps in time and in level, each in as few bytes as it needs. */

#include <unistd.h>

#include "trace.h"

#define LONGEST_CHANGE	20	/* bytes */
#define MORE		0x80	/* set in each byte of a step but its last */

struct trace traces[NUM_SIGNALS];

void trace_open(struct trace *trace)
{
	*trace = (struct trace){ .file = open_scratch(), .level = NO_LEVEL };
}

static void write_block(struct trace *trace)
{
	trace->block.last_at = trace->changed_at;
	trace->block.last_level = trace->level;
	if (!fwrite(&trace->block, sizeof(trace->block), 1, trace->file) || fflush(trace->file))
		scratch_failed();
	trace->block.size = 0;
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
		byte = cursor->block.changes[cursor->used++];
		bits += byte % MORE * weight;
		weight *= MORE;
	} while (byte & MORE);

	return bits % 2 ? ~(bits / 2) : bits / 2;
}

void trace_add_change(struct trace *trace, s64 at, int level)
{
	struct block *block = &trace->block;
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

	block->lowest = block->size ? min(block->lowest, level) : level;
	block->highest = block->size ? max(block->highest, level) : level;
	end = put_step(block->changes + block->size, at - trace->changed_at);
	block->size = put_step(end, level - trace->level) - block->changes;
	trace->changed_at = at;
	trace->level = level;

	if (block->size > TRACE_BLOCK - LONGEST_CHANGE)
		write_block(trace);
}

void trace_close(struct trace *trace)
{
	write_block(trace);
}

/* After the last block comes an empty one. */
static void read_block(struct cursor *cursor)
{
	cursor->block.size = 0;
	if (pread(cursor->fd, &cursor->block, sizeof(cursor->block), cursor->offset) < 0)
		scratch_failed();
	cursor->offset += sizeof(cursor->block);
	cursor->used = 0;
}

/* Move on to the next level. False if the capture ends first. */
bool cursor_next(struct cursor *cursor)
{
	if (cursor->at_end)
		return false;

	cursor->at = cursor->until;
	cursor->level = cursor->next_level;

	cursor->block_is_new = cursor->used == cursor->block.size;
	if (cursor->block_is_new)
		read_block(cursor);
	if (cursor->block.size) {
		cursor->next_at += get_step(cursor);
		cursor->next_level += get_step(cursor);
		cursor->at_end = cursor->next_at > capture.last;
	} else {
		cursor->at_end = true;
	}
	cursor->until = (cursor->at_end ? capture.last : cursor->next_at) - capture.first;

	return true;
}

/* Make the last level of the block the next one. */
static void skip_block(struct cursor *cursor)
{
	cursor->used = cursor->block.size;
	cursor->next_at = cursor->block.last_at;
	cursor->next_level = cursor->block.last_level;
	cursor->until = cursor->next_at - capture.first;
}

/* Move on to the next level that is under @lowest or over @highest. */
bool cursor_next_outside(struct cursor *cursor, int lowest, int highest)
{
	const struct block *block = &cursor->block;

	do {
		/* A noisy rail changes with each sample, but whole blocks of it cross nothing. */
		if (!cursor->at_end && block->lowest >= lowest && block->highest <= highest &&
		    block->last_at <= capture.last)
			skip_block(cursor);
		if (!cursor_next(cursor))
			return false;
	} while (cursor->level >= lowest && cursor->level <= highest);

	return true;
}

/* Start at the level that @trace has when the capture starts. */
void cursor_open(struct cursor *cursor, const struct trace *trace)
{
	*cursor = (struct cursor){ .fd = fileno(trace->file) };

	while (cursor->until <= 0)
		cursor_next(cursor);
	cursor->at = 0;
}

/* Move on to the level at @until. Returns the extremes on the way, those at both ends included. */
struct extremes cursor_pass(struct cursor *cursor, s64 until)
{
	struct extremes seen = { cursor->level, cursor->level };
	const struct block *block = &cursor->block;

	while (cursor->until <= until && !cursor->at_end) {
		if (cursor->block_is_new &&
		    block->last_at - capture.first <= min(until, capture.last - capture.first)) {
			seen.lowest = min(seen.lowest, block->lowest);
			seen.highest = max(seen.highest, block->highest);
			skip_block(cursor);
		}
		cursor_next(cursor);
		seen.lowest = min(seen.lowest, cursor->level);
		seen.highest = max(seen.highest, cursor->level);
	}

	return seen;
}
