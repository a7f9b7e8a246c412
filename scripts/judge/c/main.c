// SPDX-License-Identifier: GPL-2.0-only
/*
 * Holds a capture of a real board against the rules of the simulated panel.
 * scripts/judge/program.py runs it as
 *
 *	judge PANEL CAPTURE CHANNELS RATE FOLDER
 *
 * and reads the lines that it prints, each of which starts with its kind. The
 * edges go to FOLDER/all-edges. A CAPTURE of "-" is as samples.c describes.
 */

#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "signals.h"
#include "text.h"

static const char *folder;

/* Names and cells come from the file, and must not end the line or steer a terminal. */
static void print_line(const char *kind, const char *format, va_list args)
{
	char *line;

	if (vasprintf(&line, format, args) < 0)
		abort();

	for (char *c = line; *c; c++)
		if (iscntrl((u8)*c))
			*c = '?';
	printf("%s,%s\n", kind, line);
	free(line);
}

void fail(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	print_line("error", format, args);
	va_end(args);
	exit(2);
}

/* Something that the user should know beside the verdict. */
void note(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	print_line("note", format, args);
	va_end(args);
}

void *must(void *allocated)
{
	if (!allocated)
		fail("%s", strerror(errno));

	return allocated;
}

FILE *open_scratch(const char *kind, const char *name)
{
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s/%s-%s", folder, kind, name);

	return must(fopen(path, "w+b"));
}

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
	folder = argv[5];

	capture_read();
	printf("times,%lld,%lld,%lld,%d\n", capture.first, capture.last - capture.first,
	       capture.period, !capture.period_unknown);

	verdict_start(sheet);
	for (int s = 0; s < NUM_SIGNALS; s++) {
		if (capture_has(s)) {
			printf("channel,%s,%s\n", vboard_pin_names[s], capture_channel_name(s));
			read_signal(s);
		} else if (capture.always_on & BIT(s)) {
			printf("channel,%s,%s\n", vboard_pin_names[s], ALWAYS_ON);
		}
	}
	verdict_finish();

	return 0;
}
