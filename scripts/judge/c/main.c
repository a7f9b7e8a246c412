// SPDX-License-Identifier: GPL-2.0-only
/*
 * Holds a capture of a real board against the rules of the simulated panel.
 * scripts/judge/program.py runs it as
 *
 *	judge PANEL CAPTURE CHANNELS RATE FOLDER
 *
 * and reads the lines that it prints, each of which starts with its kind. The
 * edges go to FOLDER/all-edges. A CAPTURE of "-" is as samples.c describes.
 *
 * The numbered folders are floors. A file uses only its own floor and those
 * with a lower number, and no files use each other in a circle.
 */

#include "2-readers/readers.h"
#include "3-signals/signals.h"
#include "4-verdict/verdict.h"

int main(int argc, char **argv)
{
	const struct vboard_sheet *sheet;

	if (argc != 6)
		fail("usage: judge PANEL CAPTURE CHANNELS RATE FOLDER");

	sheet = vboard_find_sheet(argv[1]);
	if (!sheet)
		fail("there is no datasheet for \"%s\"", argv[1]);

	capture.path = argv[2];
	capture.choices = argv[3];
	capture.given_rate = parse_rate(argv[4]);
	if (*argv[4] && !capture.given_rate)
		fail("RATE=%s is not a sample rate like 1MHz or 250000", argv[4]);
	scratch_folder = argv[5];

	read_capture();
	printf("times,%lld,%lld,%lld,%d\n", capture.first, capture.last - capture.first,
	       capture.period, !capture.period_unknown);

	findings_start(sheet);
	for (int s = 0; s < NUM_SIGNALS; s++) {
		if (capture_has(s)) {
			printf("channel,%s,%s\n", vboard_pin_names[s], capture_channel_name(s));
			read_signal(s);
		} else if (capture.always_on & BIT(s)) {
			printf("channel,%s,%s\n", vboard_pin_names[s], ALWAYS_ON);
		}
	}
	print_verdict();

	return 0;
}
