// SPDX-License-Identifier: GPL-2.0-only
#include "loop/host-files.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "base/file.h"
#include "base/util.h"
#include "board/sysfs.h"
#include "store/tuning-file.h"

#define MAX_KEPT 100

static struct host_files *to_host_files(struct loop_host *host)
{
	return (struct host_files *)host;
}

char *host_files_history_path(const char *directory)
{
	return xasprintf("%s/history.db", directory);
}

static char *domain_path(const struct host_files *files, const char *what,
			 const struct domain *domain)
{
	return xasprintf("%s/%s-%s.json", files->directory, what, domain->name);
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

static int copy_cap(const struct host_files *files, const struct domain *domain, int khz,
		    struct message *msg)
{
	char *path = domain_path(files, "cap", domain);
	int old_khz, err = state_load_cap(&old_khz, path, domain->chip_id, msg);

	if (err || old_khz != khz)
		err = state_save_cap(khz, path, domain->chip_id, msg);
	free(path);
	return err;
}

static void recover_cap(const struct host_files *files, const struct domain *domain,
			bool state_is_lost, struct state *state)
{
	char *path = domain_path(files, "cap", domain);
	struct message ignored;
	int khz;

	/* With both copies lost, all that is known is that there was a cap. */
	if (state_load_cap(&khz, path, domain->chip_id, &ignored) && state_is_lost &&
	    !access(path, F_OK))
		khz = domain->khz[0];
	state->stock_cap_khz = state_tighter_cap(state->stock_cap_khz, khz);
	free(path);
}

static void remove_stale(const struct host_files *files, const char *what,
			 const struct domain *domain)
{
	char *path = domain_path(files, what, domain);

	file_remove_stale(path);
	free(path);
}

void host_files_load_state(const struct host_files *files, const struct domain *domain, bool repair,
			   struct state *state)
{
	char *path = domain_path(files, "state", domain);
	struct message msg;
	int err = state_load(state, path, domain->chip_id, &msg);

	if (err)
		state->lockout = msg;
	recover_cap(files, domain, err, state);
	if (repair) {
		remove_stale(files, "state", domain);
		remove_stale(files, "cap", domain);
		copy_cap(files, domain, state->stock_cap_khz, &msg);
		if (err && keep(path, &state->lockout))
			state_save(state, path, domain->chip_id, &msg);
	}
	free(path);
}

static int save(struct loop_host *host, const struct loop *loop, struct message *msg)
{
	const struct host_files *files = to_host_files(host);
	const struct domain *domain = &loop->now.domain;
	char *path = domain_path(files, "state", domain);
	struct state old;
	int err = file_make_directory(files->directory, msg);

	/* What we cannot read, we do not write over. */
	if (!err && state_load(&old, path, domain->chip_id, msg) && !keep(path, msg))
		err = -EIO;
	if (!err)
		err = state_save(&loop->state, path, domain->chip_id, msg) ?:
			      copy_cap(files, domain, loop->state.stock_cap_khz, msg);
	free(path);
	return err;
}

static int load_tunings(struct loop_host *host, const struct loop *loop, struct tunings *tunings,
			struct message *msg)
{
	return tunings_load(tunings, to_host_files(host)->directory, &loop->now.domain, msg);
}

static int save_odometer(struct loop_host *host, const struct loop *loop,
			 const struct tunings *tunings, struct message *msg)
{
	return tunings_save_odometer(tunings, to_host_files(host)->directory, &loop->now.domain,
				     msg);
}

static double clock_s(clockid_t clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static double wall_s(void)
{
	return clock_s(CLOCK_REALTIME);
}

static double awake_s(struct loop_host *host)
{
	return clock_s(CLOCK_MONOTONIC);
}

/* A record with its clock, or else an event. */
struct entry {
	const struct record *record;
	const struct history_clock *clock;
	const struct event *event;
};

static void note_emptied(struct host_files *files, const char *path)
{
	if (!files->repaired.text[0])
		message_set(&files->repaired,
			    "%s: it has been emptied, so aging is counted afresh from now", path);
}

/* The file is open only while it is written: that is rare, and it may be replaced meanwhile. */
static int append(struct host_files *files, const struct loop *loop, const char *path,
		  const struct entry *entry, struct message *msg)
{
	const struct domain *domain = &loop->now.domain;
	/* Only a command's own calibration can afford to wait: it holds up no way back to stock. */
	bool patient = entry->record && !loop->now.running;
	struct history *history = NULL;
	struct stat old;
	bool was_empty = !stat(path, &old) && !old.st_size;
	int err = (patient ? history_open : history_open_now)(&history, path, true, msg);

	if (!err && (was_empty || (loop->state.has_history && entry->record &&
				   !history_has_records(history, domain))))
		note_emptied(files, path);
	if (!err && entry->record)
		err = history_add(history, domain, entry->record, entry->clock, msg);
	else if (!err)
		err = history_add_event(history, domain, entry->event, msg);
	history_close(history);
	if (err == -EBUSY && entry->event)
		err = history_defer_event(path, domain, entry->event, msg);
	return err;
}

static int append_or_repair(struct host_files *files, const struct loop *loop,
			    const struct entry *entry, struct message *msg)
{
	char *path = host_files_history_path(files->directory);
	int err = file_make_directory(files->directory, msg);

	if (!err)
		err = append(files, loop, path, entry, msg);
	if (err == -EBADMSG && keep(path, msg)) {
		struct event event = { wall_s(), "warning", *msg };

		unlink(path);
		if (files->log)
			files->log(files, loop, &event);
		files->repaired = *msg;
		err = append(files, loop, path, &(struct entry){ .event = &event }, msg) ?:
			      append(files, loop, path, entry, msg);
	}
	free(path);
	return err;
}

static int record(struct loop_host *host, const struct loop *loop, struct record *record,
		  const struct history_clock *clock, struct message *msg)
{
	struct host_files *files = to_host_files(host);
	int err;

	if (!record->time_s)
		record->time_s = wall_s();
	err = append_or_repair(files, loop, &(struct entry){ record, clock }, msg);
	if (err)
		return err;
	*msg = files->repaired;
	files->repaired.text[0] = '\0';
	return 0;
}

static void log_event(struct loop_host *host, const struct loop *loop, struct event *event)
{
	struct host_files *files = to_host_files(host);
	struct message ignored;

	event->time_s = wall_s();
	if (files->log)
		files->log(files, loop, event);
	/* The next record reports a history that cannot be written. */
	append_or_repair(files, loop, &(struct entry){ .event = event }, &ignored);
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

	*files = (struct host_files){ { read_inputs, awake_s, save, record, log_event, load_tunings,
					save_odometer },
				      directory,
				      is_switched_off() };
	/* With no id to be had, each start counts as a boot. */
	if (sysfs_read("/proc/sys/kernel/random", "boot_id", host->boot_id, sizeof(host->boot_id)))
		snprintf(host->boot_id, sizeof(host->boot_id), "%.6f", wall_s());
}
