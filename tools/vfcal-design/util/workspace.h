/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A workspace is a private folder in which another program is run, without a shell, on files with
 * fixed names. Its scripts then never hold a path that the user gave.
 */
#ifndef VFCAL_DESIGN_UTIL_WORKSPACE_H
#define VFCAL_DESIGN_UTIL_WORKSPACE_H

#include "base/memfile.h"

struct workspace {
	char *folder;
};

int workspace_open(struct workspace *workspace, struct message *msg);
/* Removes the folder and all that is in it. */
void workspace_close(struct workspace *workspace);

int workspace_write(const struct workspace *workspace, const char *name, const char *text,
		    struct message *msg);
/* Close @memfile, and write its text. */
int workspace_save(const struct workspace *workspace, const char *name, struct memfile *memfile,
		   struct message *msg);
/* The caller frees @text. */
int workspace_read(const struct workspace *workspace, const char *name, char **text,
		   struct message *msg);
/* Make @name stand for the user's file or folder @path. */
int workspace_link(const struct workspace *workspace, const char *name, const char *path,
		   struct message *msg);
/* The same for the folder that holds the file @path. */
int workspace_link_folder_of(const struct workspace *workspace, const char *name, const char *path,
			     struct message *msg);

/*
 * Run @argv there, with its output in the file "log". Returns 0 if it succeeds, 1 if it fails,
 * and a negative errno if it cannot be started.
 */
int workspace_run(const struct workspace *workspace, char *const *argv);

#endif
