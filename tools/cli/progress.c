// SPDX-License-Identifier: GPL-2.0-only
#include "cli/progress.h"

#include <stdbool.h>
#include <stdio.h>
#include <unistd.h>

#define CLEAR_LINE "\r\033[K"

static bool showing;

void progress_show(const char *what, size_t done, size_t total)
{
	if (!isatty(STDERR_FILENO))
		return;
	showing = true;
	if (total)
		fprintf(stderr, CLEAR_LINE "%s: %zu of %zu", what, done, total);
	else
		fprintf(stderr, CLEAR_LINE "%s: %zu", what, done);
}

void progress_end(void)
{
	if (showing)
		fputs(CLEAR_LINE, stderr);
	showing = false;
}
