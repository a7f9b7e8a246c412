// SPDX-License-Identifier: GPL-2.0-only
/* Temporary files. They have no names, so none is left however the program ends. */

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "errors.h"

const char *scratch_folder;

void scratch_failed(void)
{
	fail("cannot use a temporary file in OUT: %s", strerror(errno));
}

FILE *open_scratch(void)
{
	int fd = open(scratch_folder, O_TMPFILE | O_RDWR, 0600);

	/* Not every file system can do that in one step. */
	if (fd < 0) {
		char path[PATH_MAX];

		snprintf(path, sizeof(path), "%s/judge-XXXXXX", scratch_folder);
		fd = mkstemp(path);
		if (fd < 0 || unlink(path))
			scratch_failed();
	}

	return must(fdopen(fd, "w+b"));
}
