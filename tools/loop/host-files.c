// SPDX-License-Identifier: GPL-2.0-only
#include "loop/host-files.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "base/file.h"
#include "base/util.h"
#include "board/sysfs.h"

#define MAX_KEPT 100

static struct host_files *to_host_files(struct loop_host *host)
{
	return (struct host_files *)host;
}

char *host_files_history_path(const char *directory)
{
	return xasprintf("%s/history.db", directory);
}

static char *state_path(const struct host_files *files, const struct domain *domain)
{
	return xasprintf("%s/state-%s.json", files->directory, domain->name);
}

/* Give @path a second name, which goes on the end of @msg. Returns whether it has one. */
static bool keep(const char *path, struct message *msg)
{
	struct message cause = *msg;
	int err = EEXIST;

	for (int i = 1; i <= MAX_KEPT && err == EEXIST; i++) {
		char *name = xasprintf("%s.kept-%d", path, i);

		err = link(path, name) ? errno : 0;
		/* Some file systems have no links. */
		if (err == EPERM)
			err = renameat2(AT_FDCWD, path, AT_FDCWD, name, RENAME_NOREPLACE) ? errno :
											    0;
		if (!err)
			message_set(msg, "%s (kept as %s)", cause.text, strrchr(name, '/') + 1);
		free(name);
	}
	return !err;
}

void host_files_load_state(const struct host_files *files, const struct domain *domain, bool repair,
			   struct state *state)
{
	char *path = state_path(files, domain);
	struct message msg;

	if (state_load(state, path, domain->chip_id, &msg)) {
		state->lockout = msg;
		if (repair && keep(path, &state->lockout))
			state_save(state, path, domain->chip_id, &msg);
	}
	free(path);
}

static int save(struct loop_host *host, const struct loop *loop, struct message *msg)
{
	const struct domain *domain = &loop->now.domain;
	char *path = state_path(to_host_files(host), domain);
	struct state old;
	int err = file_make_directory(to_host_files(host)->directory, msg);

	/* What we cannot read, we do not write over. */
	if (!err && state_load(&old, path, domain->chip_id, msg) && !keep(path, msg))
		err = -EIO;
	if (!err)
		err = state_save(&loop->state, path, domain->chip_id, msg);
	free(path);
	return err;
}

static double wall_s(void)
{
	struct timespec now;

	clock_gettime(CLOCK_REALTIME, &now);
	return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

struct entry {
	const struct domain *domain;
	const struct record *record; /* or else */
	const struct event *event;
	double since_s;
};

/* The file is open only while it is written: that is rare, and it may be replaced meanwhile. */
static int append(const char *path, const struct entry *entry, struct message *msg)
{
	struct history *history;
	int err = history_open(&history, path, true, msg);

	if (err)
		return err;
	if (entry->record)
		err = history_add(history, entry->domain, entry->record, entry->since_s, msg);
	else
		err = history_add_event(history, entry->domain, entry->event, msg);
	history_close(history);
	return err;
}

static int append_or_repair(struct host_files *files, const struct loop *loop,
			    const struct entry *entry, struct message *msg)
{
	char *path = host_files_history_path(files->directory);
	int err = file_make_directory(files->directory, msg) ?: append(path, entry, msg);

	if (err == -EBADMSG && keep(path, msg)) {
		struct event event = { wall_s(), "warning", *msg };

		unlink(path);
		if (files->log)
			files->log(files, loop, &event);
		files->repaired = *msg;
		err = append(path, &(struct entry){ entry->domain, .event = &event }, msg) ?:
			      append(path, entry, msg);
	}
	free(path);
	return err;
}

static int record(struct loop_host *host, const struct loop *loop, struct record *record,
		  double since_s, struct message *msg)
{
	const struct entry entry = { &loop->now.domain, record, .since_s = since_s };
	struct host_files *files = to_host_files(host);
	int err;

	record->time_s = wall_s();
	err = append_or_repair(files, loop, &entry, msg);
	if (!err)
		*msg = files->repaired;
	files->repaired.text[0] = '\0';
	return err;
}

static void log_event(struct loop_host *host, const struct loop *loop, struct event *event)
{
	struct host_files *files = to_host_files(host);
	struct message ignored;

	event->time_s = wall_s();
	if (files->log)
		files->log(files, loop, event);
	/* The next record reports a history that cannot be written. */
	append_or_repair(files, loop, &(struct entry){ &loop->now.domain, .event = event },
			 &ignored);
}

static struct loop_inputs read_inputs(struct loop_host *host)
{
	struct host_files *files = to_host_files(host);
	struct loop_inputs inputs = files->read_inputs ? files->read_inputs(files) :
							 (struct loop_inputs){};

	inputs.off = files->off;
	return inputs;
}

/* The module's own parameter misses the command line when insmod loads it. */
static bool is_switched_off(void)
{
	char line[SYSFS_MAX_BYTES], *rest = line;
	bool off = false;

	sysfs_read("/proc", "cmdline", line, sizeof(line));
	for (const char *word; (word = strsep(&rest, " "));)
		if (!strncmp(word, "vfcal.off", 9) && (!word[9] || word[9] == '='))
			off = !word[9] || !word[10] || !strchr("0nN", word[10]);
	return off;
}

void host_files_init(struct host_files *files, const char *directory)
{
	struct loop_host *host = &files->host;

	*files = (struct host_files){ { read_inputs, save, record, log_event },
				      directory,
				      is_switched_off() };
	/* With no id to be had, each start counts as a boot. */
	if (sysfs_read("/proc/sys/kernel/random", "boot_id", host->boot_id, sizeof(host->boot_id)))
		snprintf(host->boot_id, sizeof(host->boot_id), "%.6f", wall_s());
}
