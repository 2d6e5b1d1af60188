// SPDX-License-Identifier: GPL-2.0-only
#include "trial/swap.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "base/file.h"
#include "base/util.h"
#include "trial/mounts.h"

#define MAX_TABLE_BYTES 65536

struct swap_area {
	char *path;
	int priority;
};

/* PATH TYPE SIZE USED PRIORITY */
static int suspend_area(struct swap_areas *areas, const struct machine *machine, char *line,
			struct message *msg)
{
	const char *last = strrchr(line, '\t');
	int priority = last ? (int)strtol(last, NULL, 10) : -1, err;
	const char *path = proc_unescape(strsep(&line, " \t"));

	if (*path != '/' || !strncmp(path, "/dev/zram", strlen("/dev/zram")))
		return 0;
	err = machine->calls->swap(path, false, 0);
	if (err)
		return message_fail(
			msg, err,
			"cannot turn off the swap in %s (%s); stop some programs, or give --allow-writes",
			path, strerror(-err));
	areas->at = xgrow(areas->at, areas->n, sizeof(*areas->at));
	areas->at[areas->n++] = (struct swap_area){ xstrdup(path), priority };
	return 0;
}

int swap_suspend(struct swap_areas *areas, const struct machine *machine, struct message *msg)
{
	char *path = xasprintf("%s/proc/swaps", machine->root), *text = NULL;
	size_t length;
	int err = file_read(path, MAX_TABLE_BYTES, &text, &length, msg);

	*areas = (struct swap_areas){};
	for (char *rest = text; !err && rest;)
		err = suspend_area(areas, machine, strsep(&rest, "\n"), msg);
	free(path);
	/* A kernel without swap has no such file. */
	if (!text && err == -ENOENT)
		return 0;
	free(text);
	return err;
}

int swap_restore(struct swap_areas *areas, const struct machine *machine, struct message *msg)
{
	int first_err = 0;

	for (struct swap_area *area = areas->at; area < areas->at + areas->n; area++) {
		int err = machine->calls->swap(area->path, true, area->priority);

		if (err && !first_err)
			first_err = message_fail(msg, err,
						 "cannot turn the swap in %s on again: %s",
						 area->path, strerror(-err));
	}
	swap_forget(areas);
	return first_err;
}

void swap_forget(struct swap_areas *areas)
{
	for (size_t i = 0; i < areas->n; i++)
		free(areas->at[i].path);
	free(areas->at);
	*areas = (struct swap_areas){};
}
