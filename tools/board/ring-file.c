// SPDX-License-Identifier: GPL-2.0-only
/* Rings from a file that the configuration names. */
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

static int read_text(const char *path, char *text, size_t size, struct diag *diag)
{
	struct stat about;
	int err;

	/* A pipe would keep the daemon waiting. */
	if (!stat(path, &about) && !S_ISREG(about.st_mode))
		return diag_fail(diag, -EINVAL, "%s: ring_file must be a regular file", path);
	err = sysfs_read("", path, text, size);
	if (err)
		return passive_blame(path, err, diag);
	if (strlen(text) + 2 >= size)
		return diag_fail(diag, -E2BIG, "%s: too long for a file of rings", path);
	return 0;
}

/* Returns how many rings there are. */
static int read_rings(const struct passive *passive, struct sample *sample, struct diag *diag)
{
	char text[1024] = "", *rest = text;
	int err = read_text(passive->path, text, sizeof(text), diag), n = 0;

	if (err)
		return err;
	rest += strncmp(text, BOM, strlen(BOM)) ? 0 : strlen(BOM);
	for (const char *word; (word = strsep(&rest, " \t\r\n"));) {
		double count;

		if (!*word)
			continue;
		if (!number_parse(word, &count) || count < 0)
			return diag_fail(
				diag, -EPROTO,
				"%s: '%.40s' is no count; give a plain number for each ring",
				passive->path, word);
		if (n == MAX_RINGS)
			return diag_fail(diag, -E2BIG, "%s: more than %d rings", passive->path,
					 MAX_RINGS);
		sample->values[layout_path(n++)] = count ? count * passive->ring_unit_hz / 1e6 :
							   NAN;
	}
	return n ?: diag_fail(diag, -EIO, "%s: empty; give a number for each ring", passive->path);
}

static int count(const struct passive *passive, struct sample *sample, struct diag *diag)
{
	size_t n_rings = passive->board.domain.layout.n_paths;
	int n = read_rings(passive, sample, diag);

	if (n > 0 && (size_t)n != n_rings)
		return diag_fail(diag, -EIO, "%s: %d rings, where there were %zu", passive->path, n,
				 n_rings);
	return n < 0 ? n : 0;
}

int generic_find(struct boards *boards, const struct config *config, struct diag *diag)
{
	struct passive *passive;
	struct sample first;
	int n;

	if (!config->ring_file[0])
		return 0;
	passive = passive_new(config, "generic", config->ring_file);
	passive->count = count;
	passive->ring_unit_hz = config->ring_unit_hz;
	passive->cpu = 0;
	n = read_rings(passive, &first, diag);
	if (n < 0) {
		free(passive);
		return n;
	}
	board_set_layout(&passive->board, n, 0);
	passive_add(boards, passive, config, NULL);
	return 0;
}
