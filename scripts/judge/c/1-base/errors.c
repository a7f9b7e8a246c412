// SPDX-License-Identifier: GPL-2.0-only
/* What the user is told beside the verdict: errors, notes and progress. */

#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "errors.h"

#define LONGEST_MESSAGE	65536
#define LONG_FILE	(32 << 20)	/* bytes or samples, from which progress is shown */

/* Names and cells come from the file, and must not end the line. */
static void print_line(const char *kind, const char *format, va_list args)
{
	static char line[LONGEST_MESSAGE];

	vsnprintf(line, sizeof(line), format, args);
	for (char *c = line; *c; c++)
		if (iscntrl((u8)*c))
			*c = '?';
	printf("%s,%s\n", kind, line);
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
		fail("%s", errno == ENOMEM ? "there is not enough memory to judge it" :
					     strerror(errno));

	return allocated;
}

/* A line is printed for each tenth of a long file. */
void show_progress(u64 done, u64 total)
{
	static int shown;
	int tenths = total < LONG_FILE ? 0 : 10 * min(done, total) / total;

	if (tenths > shown) {
		shown = tenths;
		fprintf(stderr, "Reading: %d %%\n", 10 * tenths);
	}
}
