// SPDX-License-Identifier: GPL-2.0-only
/* Which format a capture has. */

#include <string.h>

#include "readers.h"

static void read_text(void)
{
	char *line;

	/* sigrok-cli may write a line of its own before a VCD file. */
	text_open(capture.path);
	do {
		line = text_line();
		if (!line)
			fail("it is empty");
		line = trim(line);
	} while (!*line || !strncmp(line, "META ", 5));

	if (*line == '$')
		vcd_read();
	else
		csv_read();

	if (text_ends_in_mid_line())
		note("Its last line has no end, so the file may be cut short.");
}

/* The capture starts when every signal has a level. */
void read_capture(void)
{
	if (strcmp(capture.path, "-"))
		read_text();
	else
		samples_read();

	for (int s = 0; s < NUM_SIGNALS; s++) {
		if (!capture_has(s))
			continue;

		if (traces[s].level == NO_LEVEL)
			fail("channel \"%s\" has no samples: is the file cut short?",
			     capture_channel_name(s));
		capture.first = max(capture.first, traces[s].known_from);
		trace_close(&traces[s]);
	}

	if (capture.last <= capture.first)
		fail("no time passes in it: it is cut short, or its times are all the same");

	find_period();
}
