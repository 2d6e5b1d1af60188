// SPDX-License-Identifier: GPL-2.0-only
#include "base/memfile.h"

#include <stdlib.h>

#include "base/file.h"
#include "base/util.h"

static void out_of_memory(void)
{
	fputs("out of memory\n", stderr);
	exit(EXIT_FAILURE);
}

FILE *draft_open(struct draft *draft)
{
	draft->out = open_memstream(&draft->text, &draft->length);
	if (!draft->out)
		out_of_memory();
	return draft->out;
}

char *draft_close(struct draft *draft)
{
	if (ferror(draft->out) || fclose(draft->out))
		out_of_memory();
	return draft->text;
}

int draft_save(struct draft *draft, const char *folder, const char *name, struct diag *diag)
{
	char *path = folder ? xasprintf("%s/%s", folder, name) : xstrdup(name);
	char *text = draft_close(draft);
	int err = file_replace(path, text, diag);

	free(text);
	free(path);
	return err;
}
