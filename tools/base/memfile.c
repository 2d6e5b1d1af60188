// SPDX-License-Identifier: GPL-2.0-only
#include "base/memfile.h"

#include <stdlib.h>

#include "base/file.h"
#include "base/util.h"

FILE *memfile_open(struct memfile *memfile)
{
	memfile->out = open_memstream(&memfile->text, &memfile->length);
	if (!memfile->out)
		out_of_memory();
	return memfile->out;
}

char *memfile_close(struct memfile *memfile)
{
	if (ferror(memfile->out) || fclose(memfile->out))
		out_of_memory();
	return memfile->text;
}

int memfile_save(struct memfile *memfile, const char *folder, const char *name, struct message *msg)
{
	char *path = folder ? xasprintf("%s/%s", folder, name) : xstrdup(name);
	char *text = memfile_close(memfile);
	int err = file_replace(path, text, msg);

	free(text);
	free(path);
	return err;
}
