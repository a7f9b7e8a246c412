// SPDX-License-Identifier: GPL-2.0-only
/* The clean edges of each signal wait on disk. */

#include "findings.h"

static FILE *queues[NUM_SIGNALS];

void queue_edge(struct vboard_edge edge, s64 slack)
{
	struct queued entry = { edge, slack };

	if (!queues[edge.pin])
		queues[edge.pin] = open_scratch();
	findings.moves |= BIT(edge.pin);
	fwrite(&entry, sizeof(entry), 1, queues[edge.pin]);
}

void queue_rewind(int signal)
{
	if (queues[signal] && (fseek(queues[signal], 0, SEEK_SET) || ferror(queues[signal])))
		scratch_failed();
}

struct queued queue_next(int signal)
{
	struct queued entry;

	if (!queues[signal] || !fread(&entry, sizeof(entry), 1, queues[signal]))
		return (struct queued){ };

	return entry;
}
