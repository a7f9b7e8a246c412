// SPDX-License-Identifier: GPL-2.0-only
/* Reads UTF-8 and UTF-16, with any kind of line end, through a buffer of fixed size. */

#include <errno.h>
#include <iconv.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "text.h"

#define BLOCK		(4 * MAX_LINE)

static struct {
	FILE *file;
	iconv_t from_utf16;
	u64 size;
	char buffer[MAX_LINE + 2 * BLOCK + 2];
	char *next, *end;
	char line_end;
	unsigned long number;
	bool mid_line;
} text;

void text_fail(const char *format, ...)
{
	char why[512];
	va_list args;

	va_start(args, format);
	vsnprintf(why, sizeof(why), format, args);
	va_end(args);

	if (text.mid_line)
		fail("it is cut short in line %lu: %s", text.number, why);
	fail("line %lu: %s", text.number, why);
}

static size_t read_utf16(char *to)
{
	static char raw[BLOCK];
	size_t got = fread(raw, 1, BLOCK, text.file), room = 2 * BLOCK;
	char *from = raw;

	/* A block may end between the halves of a character. */
	if (iconv(text.from_utf16, &from, &got, &to, &room) == (size_t)-1) {
		if (errno != EINVAL || feof(text.file))
			fail("it is cut short, or is not valid UTF-16");
		fseeko(text.file, -(off_t)got, SEEK_CUR);
	}

	return 2 * BLOCK - room;
}

/* Keep what is left of the buffer, and read more. False at the end of the file. */
static bool refill(void)
{
	size_t left = text.end - text.next, got;
	char *to = text.buffer + left;

	memmove(text.buffer, text.next, left);
	got = text.from_utf16 ? read_utf16(to) : fread(to, 1, BLOCK, text.file);
	if (ferror(text.file))
		fail("%s", strerror(errno));
	if (memchr(to, 0, got))
		fail("it is not text, and not a sigrok file: export it as CSV or VCD");

	text.next = text.buffer;
	text.end = to + got;
	*text.end = 0;
	show_progress(ftello(text.file), text.size);

	return got;
}

static const char *utf16_order(const u8 *start)
{
	if ((start[0] == 0xff && start[1] == 0xfe) || (start[0] && !start[1]))
		return "UTF-16LE";
	if ((start[0] == 0xfe && start[1] == 0xff) || (!start[0] && start[1]))
		return "UTF-16BE";

	return NULL;
}

void text_open(const char *path)
{
	struct stat status;
	u8 start[2];

	text.file = must(fopen(path, "rb"));
	if (!fstat(fileno(text.file), &status))
		text.size = status.st_size;
	if (fread(start, 2, 1, text.file) && utf16_order(start))
		text.from_utf16 = iconv_open("UTF-8", utf16_order(start));
	if (text.from_utf16 == (iconv_t)-1)
		fail("the C library cannot read UTF-16: %s", strerror(errno));

	text_rewind();
}

void text_rewind(void)
{
	rewind(text.file);
	text.next = text.buffer;
	text.end = text.buffer;
	text.number = 0;
	text.mid_line = false;
	refill();

	text.line_end = strchr(text.next, '\n') || !strchr(text.next, '\r') ? '\n' : '\r';
	while (!strncmp(text.next, "\xef\xbb\xbf", 3))
		text.next += 3;
}

/* The next line, without its end, or NULL. It may be changed, and lasts until the next call. */
char *text_line(void)
{
	char *line, *end;

	while (!(end = memchr(text.next, text.line_end, text.end - text.next))) {
		if (text.end - text.next <= MAX_LINE && refill())
			continue;
		if (text.next == text.end)
			return NULL;

		end = text.end++;
		text.mid_line = true;
		break;
	}

	line = text.next;
	text.next = end + 1;
	text.number++;
	if (end - line > MAX_LINE)
		fail("line %lu is longer than %d bytes", text.number, MAX_LINE);

	while (end > line && end[-1] == '\r')
		end--;
	*end = 0;

	return line;
}

unsigned long text_line_number(void)
{
	return text.number;
}

/* Whether the last line has been read, and had no end. */
bool text_ends_in_mid_line(void)
{
	return text.mid_line;
}

/* Cut off blanks and quotes, and a no-break space in UTF-8. */
char *trim(char *text)
{
	static const char padding[] = " \t\"";
	char *end;

	text += strspn(text, padding);
	while (!strncmp(text, NO_BREAK_SPACE, 2))
		text += 2;

	end = strchr(text, 0);
	while (end > text) {
		if (strchr(padding, end[-1]))
			end--;
		else if (end - text >= 2 && !strncmp(end - 2, NO_BREAK_SPACE, 2))
			end -= 2;
		else
			break;
	}
	*end = 0;

	return text;
}

/* Some oscilloscopes write 9.9E+37 for a sample that is off the screen. */
int text_millivolts(const struct decimal *number, int exponent)
{
	s64 level;

	if (!decimal_scale(number, exponent, &level) || llabs(level) > 1000 * MAX_VOLTS)
		text_fail("%g is not a voltage: is the trace off the screen?",
			  decimal_value(number));

	return level;
}
