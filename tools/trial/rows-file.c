// SPDX-License-Identifier: GPL-2.0-only
#include "trial/rows-file.h"

#include <stdlib.h>

#include "base/file.h"
#include "base/memfile.h"
#include "store/tuning-rows.h"

int rows_file_save(const char *path, const struct domain *domain, const struct tuning *tuning,
		   const struct sweep *sweep, struct message *msg)
{
	struct memfile memfile;
	char *text;
	int err;

	tuning_rows_write(memfile_open(&memfile), domain, tuning, sweep);
	text = memfile_close(&memfile);
	err = file_replace(path, text, msg);
	free(text);
	return err;
}
