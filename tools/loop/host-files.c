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

static struct keeper *to_keeper(struct loop_host *host)
{
	return (struct keeper *)host;
}

char *keeper_history_path(const char *directory)
{
	return xasprintf("%s/history.db", directory);
}

static char *state_path(const struct keeper *keeper, const struct domain *domain)
{
	return xasprintf("%s/state-%s.json", keeper->directory, domain->name);
}

/* Give @path a second name, which goes on the end of @diag. Returns whether it has one. */
static bool keep(const char *path, struct diag *diag)
{
	struct diag cause = *diag;
	int err = EEXIST;

	for (int i = 1; i <= MAX_KEPT && err == EEXIST; i++) {
		char *name = xasprintf("%s.kept-%d", path, i);

		err = link(path, name) ? errno : 0;
		/* Some file systems have no links. */
		if (err == EPERM)
			err = renameat2(AT_FDCWD, path, AT_FDCWD, name, RENAME_NOREPLACE) ? errno :
											    0;
		if (!err)
			diag_set(diag, "%s (kept as %s)", cause.text, strrchr(name, '/') + 1);
		free(name);
	}
	return !err;
}

void keeper_load(const struct keeper *keeper, const struct domain *domain, bool mend,
		 struct state *state)
{
	char *path = state_path(keeper, domain);
	struct diag diag;

	if (state_load(state, path, domain->chip_id, &diag)) {
		state->lockout = diag;
		if (mend && keep(path, &state->lockout))
			state_save(state, path, domain->chip_id, &diag);
	}
	free(path);
}

static int save(struct loop_host *host, const struct loop *loop, struct diag *diag)
{
	const struct domain *domain = &loop->now.domain;
	char *path = state_path(to_keeper(host), domain);
	struct state old;
	int err = file_make_directory(to_keeper(host)->directory, diag);

	/* What we cannot read, we do not write over. */
	if (!err && state_load(&old, path, domain->chip_id, diag) && !keep(path, diag))
		err = -EIO;
	if (!err)
		err = state_save(&loop->state, path, domain->chip_id, diag);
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
static int append(const char *path, const struct entry *entry, struct diag *diag)
{
	struct history *history;
	int err = history_open(&history, path, true, diag);

	if (err)
		return err;
	if (entry->record)
		err = history_add(history, entry->domain, entry->record, entry->since_s, diag);
	else
		err = history_tell(history, entry->domain, entry->event, diag);
	history_close(history);
	return err;
}

static int append_or_mend(struct keeper *keeper, const struct loop *loop, const struct entry *entry,
			  struct diag *diag)
{
	char *path = keeper_history_path(keeper->directory);
	int err = file_make_directory(keeper->directory, diag) ?: append(path, entry, diag);

	if (err == -EBADMSG && keep(path, diag)) {
		struct event event = { wall_s(), "warning", *diag };

		unlink(path);
		if (keeper->log)
			keeper->log(keeper, loop, &event);
		keeper->mended = *diag;
		err = append(path, &(struct entry){ entry->domain, .event = &event }, diag) ?:
			      append(path, entry, diag);
	}
	free(path);
	return err;
}

static int record(struct loop_host *host, const struct loop *loop, struct record *record,
		  double since_s, struct diag *diag)
{
	const struct entry entry = { &loop->now.domain, record, .since_s = since_s };
	struct keeper *keeper = to_keeper(host);
	int err;

	record->time_s = wall_s();
	err = append_or_mend(keeper, loop, &entry, diag);
	if (!err)
		*diag = keeper->mended;
	keeper->mended.text[0] = '\0';
	return err;
}

static void tell(struct loop_host *host, const struct loop *loop, struct event *event)
{
	struct keeper *keeper = to_keeper(host);
	struct diag ignored;

	event->time_s = wall_s();
	if (keeper->log)
		keeper->log(keeper, loop, event);
	/* The next record reports a history that cannot be written. */
	append_or_mend(keeper, loop, &(struct entry){ &loop->now.domain, .event = event },
		       &ignored);
}

static struct loop_inputs sense(struct loop_host *host)
{
	struct keeper *keeper = to_keeper(host);
	struct loop_inputs inputs = keeper->sense ? keeper->sense(keeper) : (struct loop_inputs){};

	inputs.off = keeper->off;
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

void keeper_init(struct keeper *keeper, const char *directory)
{
	struct loop_host *host = &keeper->host;

	*keeper = (struct keeper){ { sense, save, record, tell }, directory, is_switched_off() };
	/* With no id to be had, each start counts as a boot. */
	if (sysfs_read("/proc/sys/kernel/random", "boot_id", host->boot_id, sizeof(host->boot_id)))
		snprintf(host->boot_id, sizeof(host->boot_id), "%.6f", wall_s());
}
