// SPDX-License-Identifier: GPL-2.0-only
/* Temporary files. */

#include "errors.h"

const char *scratch_folder;

FILE *open_scratch(const char *kind, const char *name)
{
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s/%s-%s", scratch_folder, kind, name);

	return must(fopen(path, "w+b"));
}
