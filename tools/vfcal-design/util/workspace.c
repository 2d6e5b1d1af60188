// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/util/workspace.h"

#include <fcntl.h>
#include <ftw.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/util.h"
#include "vfcal-design/util/source.h"

int workspace_open(struct workspace *workspace, struct message *msg)
{
	int err;

	workspace->folder = xasprintf("%s/vfcal-XXXXXX", getenv("TMPDIR") ?: "/tmp");
	if (mkdtemp(workspace->folder))
		return 0;
	err = message_errno(msg, workspace->folder);
	free(workspace->folder);
	return err;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
	return remove(path);
}

void workspace_close(struct workspace *workspace)
{
	nftw(workspace->folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
	free(workspace->folder);
}

/* Nothing here outlives the run, so it is not synced. */
int workspace_write(const struct workspace *workspace, const char *name, const char *text,
		    struct message *msg)
{
	char *path = xasprintf("%s/%s", workspace->folder, name);
	FILE *out = fopen(path, "we");
	bool written = out && fputs(text, out) >= 0;
	int err = (out && fclose(out)) || !written ? message_errno(msg, path) : 0;

	free(path);
	return err;
}

int workspace_save(const struct workspace *workspace, const char *name, struct memfile *memfile,
		   struct message *msg)
{
	int err = workspace_write(workspace, name, memfile_close(memfile), msg);

	free(memfile->text);
	return err;
}

int workspace_read(const struct workspace *workspace, const char *name, char **text,
		   struct message *msg)
{
	char *path = xasprintf("%s/%s", workspace->folder, name);
	int err = source_read(path, text, msg);

	free(path);
	return err;
}

int workspace_link(const struct workspace *workspace, const char *name, const char *path,
		   struct message *msg)
{
	char *link = xasprintf("%s/%s", workspace->folder, name), *real = realpath(path, NULL);
	int err = !real || symlink(real, link) ? message_errno(msg, real ? link : path) : 0;

	free(real);
	free(link);
	return err;
}

int workspace_link_folder_of(const struct workspace *workspace, const char *name, const char *path,
			     struct message *msg)
{
	char *folder = xasprintf("%.*s.", (int)(basename(path) - path), path);
	int err = workspace_link(workspace, name, folder, msg);

	free(folder);
	return err;
}

int workspace_run(const struct workspace *workspace, char *const *argv)
{
	posix_spawn_file_actions_t actions;
	int err, status;
	pid_t child;

	posix_spawn_file_actions_init(&actions);
	posix_spawn_file_actions_addchdir_np(&actions, workspace->folder);
	posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
	posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "log",
					 O_WRONLY | O_CREAT | O_TRUNC, 0600);
	posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
	err = posix_spawnp(&child, argv[0], &actions, NULL, argv, environ);
	posix_spawn_file_actions_destroy(&actions);
	if (err)
		return -err;
	if (waitpid(child, &status, 0) < 0)
		return -errno;
	return status != 0;
}
