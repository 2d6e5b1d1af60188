// SPDX-License-Identifier: GPL-2.0-only
/* This back end reads ring counts from a file that the configuration names. */
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "board/read-only.h"
#include "board/sysfs.h"
#include "io/number.h"

#define MAX_RINGS 16
#define BOM "\xef\xbb\xbf"

static int read_text(const char *path, char *text, size_t size, struct message *msg)
{
	struct stat about;
	int err;

	/* A pipe would keep the daemon waiting. */
	if (!stat(path, &about) && !S_ISREG(about.st_mode))
		return message_fail(msg, -EINVAL, "%s: ring_file must be a regular file", path);
	err = sysfs_read("", path, text, size);
	if (err)
		return read_only_open_error(path, err, msg);
	if (strlen(text) + 2 >= size)
		return message_fail(msg, -E2BIG, "%s: too long for a file of rings", path);
	return 0;
}

/* Returns how many rings there are. */
static int read_rings(const struct read_only_board *read_only, struct sample *sample,
		      struct message *msg)
{
	char text[1024] = "", *rest = text;
	int err = read_text(read_only->path, text, sizeof(text), msg), n = 0;

	if (err)
		return err;
	rest += strncmp(text, BOM, strlen(BOM)) ? 0 : strlen(BOM);
	for (const char *word; (word = strsep(&rest, " \t\r\n"));) {
		double count;

		if (!*word)
			continue;
		if (!number_parse(word, &count) || count < 0)
			return message_fail(
				msg, -EPROTO,
				"%s: '%.40s' is no count; give a plain number for each ring",
				read_only->path, word);
		if (n == MAX_RINGS)
			return message_fail(msg, -E2BIG, "%s: more than %d rings", read_only->path,
					    MAX_RINGS);
		sample->values[layout_path(n++)] = count ? count * read_only->ring_unit_hz / 1e6 :
							   NAN;
	}
	return n     ?:
		       message_fail(msg, -EIO, "%s: empty; give a number for each ring",
				    read_only->path);
}

static int count(const struct read_only_board *read_only, struct sample *sample,
		 struct message *msg)
{
	size_t n_rings = read_only->board.domain.layout.n_paths;
	int n = read_rings(read_only, sample, msg);

	if (n > 0 && (size_t)n != n_rings)
		return message_fail(msg, -EIO, "%s: %d rings, where there were %zu",
				    read_only->path, n, n_rings);
	return n < 0 ? n : 0;
}

int ring_file_find(struct boards *boards, const struct config *config, struct message *msg)
{
	struct read_only_board *read_only;
	struct sample first;
	int n;

	if (!config->ring_file[0])
		return 0;
	read_only = read_only_new(config, "generic", config->ring_file);
	read_only->count = count;
	read_only->ring_unit_hz = config->ring_unit_hz;
	read_only->cpu = 0;
	n = read_rings(read_only, &first, msg);
	if (n < 0) {
		free(read_only);
		return n;
	}
	board_set_layout(&read_only->board, n, 0);
	read_only_add(boards, read_only, config, NULL);
	return 0;
}
