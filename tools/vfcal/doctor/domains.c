// SPDX-License-Identifier: GPL-2.0-only
/* Inspect each domain, the daemon and the history for 'vfcal doctor'. */
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/units.h"
#include "base/util.h"
#include "board/device-tree.h"
#include "board/find.h"
#include "board/platform.h"
#include "board/read-only.h"
#include "board/sysfs.h"
#include "board/vfcal-sysfs.h"
#include "loop/host-files.h"
#include "loop/ipc.h"
#include "model/aging/own-curve.h"
#include "store/profile-file.h"
#include "vfcal/doctor/doctor.h"

#define NO_PROFILE "no profile; make one with 'vfcal fit', and name it in " CONFIG_PATH

static void inspect_condition(struct doctor *doctor, const struct read_only_board *read_only,
			      enum quantity quantity, double value)
{
	const char *name = read_only->board.domain.name, *sensor = read_only->sensors[quantity];

	if (isnan(value))
		doctor_say(
			doctor, LACKS, name,
			"no %s, so a change in it looks like aging; set %s_sensor in [domain %s]",
			quantity_name(quantity), quantity_name(quantity), name);
	else
		doctor_say(doctor, HAS, name, "%s %g %s, %s%s", quantity_name(quantity), value,
			   quantity == VOLTAGE ? "V" : "C",
			   *sensor ? "from " : "given with the ring", sensor);
}

static void inspect_read_only(struct doctor *doctor, struct board *board)
{
	const struct read_only_board *read_only = read_only_of(board);
	const struct domain *domain = &board->domain;
	size_t n = domain->layout.n_paths, n_counted = 0;
	struct sample sample;
	double mhz = NAN;
	struct message msg;

	if (board->ops->read(board, &sample, &msg)) {
		doctor_say(doctor, LACKS, domain->name, "%s", msg.text);
		return;
	}
	for (size_t ring = 0; ring < n; ring++) {
		n_counted += !isnan(sample.values[layout_path(ring)]);
		mhz = fmax(mhz, sample.values[layout_path(ring)]);
	}
	if (n == 1)
		doctor_say(doctor, HAS, domain->name, "a ring at %g MHz, from %s", mhz,
			   read_only->path);
	else
		doctor_say(doctor, HAS, domain->name, "%zu rings, up to %g MHz, from %s", n, mhz,
			   read_only->path);
	if (n_counted < n)
		doctor_say(doctor, LACKS, domain->name, "no count from %zu of its rings",
			   n - n_counted);
	inspect_condition(doctor, read_only, TEMPERATURE, sample.temperature_c);
	inspect_condition(doctor, read_only, VOLTAGE, sample.voltage_v);
	doctor->n_read_only++;
}

/* One chip's voltages can stop another from booting. */
static void check_overlay(struct doctor *doctor, const struct boards *boards)
{
	char marks[SYSFS_MAX_BYTES] = "";

	sysfs_read("", PLATFORM_TREE "/" TREE_MARK, marks, sizeof(marks) - 1);
	for (const char *mark = marks; *mark; mark += strlen(mark) + 1) {
		bool ours = false;

		for (size_t i = 0; i < boards->n; i++)
			ours |= !!strstr(mark, boards->at[i]->domain.chip_id);
		if (!ours)
			doctor_say(doctor, LACKS, "overlay",
				   "it was made for another chip; boot without it");
	}
}

static void inspect_monitor(struct doctor *doctor, const struct domain *domain)
{
	if (domain->monitor == MONITOR_RINGS)
		doctor_say(doctor, HAS, domain->name, "%zu rings, through the driver, and %d OPPs",
			   domain->layout.n_paths, domain->limits.n_opps);
	else if (domain->monitor == MONITOR_NONE)
		doctor_say(doctor, HAS, domain->name, "the driver on CPUs %s, with %d OPPs",
			   domain->cpus, domain->limits.n_opps);
	else
		doctor_say(
			doctor, HAS, domain->name,
			"a monitor block on chip %s, with %zu path rings, %zu TV sensors and %d OPPs",
			domain->chip_id, domain->layout.n_paths, domain->layout.n_sensors,
			domain->limits.n_opps);
	if (domain->monitor == MONITOR_BLOCK && domain->lacks_self_test)
		doctor_say(
			doctor, LACKS, domain->name,
			"no self-test, so the rings alone show the wear, and its guard is doubled");
}

/* Returns whether a profile would be of use. */
static bool inspect_device(struct doctor *doctor, const struct snapshot *now)
{
	const char *name = now->domain.name;
	struct message lack;

	inspect_monitor(doctor, &now->domain);
	if (now->status.refusal.text[0])
		doctor_say(doctor, LACKS, name, "not steered: %s", now->status.refusal.text);
	if (!snapshot_check_calibrates(now, &lack)) {
		doctor->n_blocks++;
		return true;
	}
	doctor->n_read_only += now->domain.monitor != MONITOR_NONE;
	/* Where the driver steers, a tuning takes the place of a calibration. */
	if (!now->steerable)
		doctor_say(doctor, LACKS, name, "it stays at stock: %s", lack.text);
	else if (now->domain.monitor == MONITOR_BLOCK)
		doctor_say(doctor, LACKS, name, "%s", lack.text);
	return false;
}

static void inspect_profile(struct doctor *doctor, const struct snapshot *now,
			    const struct profile *profile)
{
	doctor->n_profiled++;
	doctor->n_exportable += now->domain.limits.n_opps > 0;
	doctor->n_steerable += now->steerable;
	doctor_say(doctor, HAS, now->domain.name, "a profile of %zu chips", profile->n_lot);
}

static void inspect_configured_profile(struct doctor *doctor, const struct snapshot *now)
{
	const char *path = config_domain(&doctor->config, now->domain.name)->profile;
	struct message msg = { NO_PROFILE };
	struct profile profile;

	if (!*path || profile_load(&profile, path, &msg)) {
		doctor_say(doctor, LACKS, now->domain.name, "%s", msg.text);
		return;
	}
	inspect_profile(doctor, now, &profile);
	profile_free(&profile);
}

static void inspect_driven(struct doctor *doctor, struct board *board)
{
	struct snapshot *now = xcalloc(1, sizeof(*now));
	struct message msg;

	now->domain = board->domain;
	if (board->ops->status(board, &now->status, &msg))
		doctor_say(doctor, LACKS, board->domain.name, "%s", msg.text);
	now->steerable = board->ops->commit;
	if (inspect_device(doctor, now))
		inspect_configured_profile(doctor, now);
	free(now);
}

static void note_trouble(struct doctor *doctor, const char *subject, int err,
			 const struct message *msg)
{
	if (!err)
		return;
	doctor->has_hardware = true;
	doctor_say(doctor, LACKS, subject, "%s", msg->text);
}

/* A monitor that is not in use is tried by its name only if that is harmless. */
static void inspect_unused_monitors(struct doctor *doctor, const struct boards *boards)
{
	glob_t found;

	platform_glob(&found, doctor->config.root, ROCKCHIP_DIRECTORY "/*");
	for (size_t i = 0; i < found.gl_pathc; i++) {
		char *name = xasprintf("pvtm-%s", strrchr(found.gl_pathv[i], '/') + 1);
		struct boards alone = {};
		bool used = false;
		struct message msg;

		for (size_t k = 0; k < boards->n; k++)
			used |= !strcmp(name, boards->at[k]->domain.name);
		if (rockchip_is_left_alone(&doctor->config, name))
			doctor_say(doctor, HAS, name,
				   "a monitor that may be powered off; --device %s reads it", name);
		else if (!used && rockchip_find(&alone, &doctor->config, name, &msg))
			doctor_say(doctor, LACKS, name, "%s", msg.text);
		doctor->has_hardware = true;
		boards_close(&alone);
		free(name);
	}
	globfree(&found);
}

/* Unlike boards_find(), this goes on after an error, and tells each. */
static void find_all(struct doctor *doctor, struct boards *boards)
{
	const struct config *config = &doctor->config;
	struct message msg;
	int err;

	err = driver_find(boards, config, &msg);
	if (err && access(DRIVER_DIRECTORY, F_OK))
		message_set(
			&msg,
			"there is one, but its module is not loaded; install vfcal-dkms, and start vfcald");
	if (boards->trouble.text[0])
		note_trouble(doctor, "driver", -EPROTO, &boards->trouble);
	else if (boards_need_driver(config))
		note_trouble(doctor, "monitor block", err, &msg);
	if (!err)
		check_overlay(doctor, boards);
	note_trouble(doctor, "amlogic", amlogic_find(boards, config, &msg), &msg);
	note_trouble(doctor, "generic", ring_file_find(boards, config, &msg), &msg);
	note_trouble(doctor, "raspberrypi", raspberry_find(boards, config, &msg), &msg);
	err = rockchip_find(boards, config, doctor->device, &msg);
	/* Any other error is one monitor's, and is told under its name. */
	if (doctor->device || err == -EACCES || err == -ENOENT)
		note_trouble(doctor, "pvtm", err, &msg);
	else
		inspect_unused_monitors(doctor, boards);
	driver_borrow_rings(boards);
	doctor->has_hardware |= boards->n > 0;
}

static bool is_compatible(const char *root, const char *vendor)
{
	char names[512] = "";

	sysfs_read(root, PLATFORM_TREE "/compatible", names, sizeof(names));
	return memmem(names, sizeof(names), vendor, strlen(vendor));
}

static void inspect_absence(struct doctor *doctor)
{
	const char *root = doctor->config.root;

	if (is_compatible(root, "raspberrypi,"))
		doctor_say(
			doctor, LACKS, "ring",
			"no /dev/vcio; it comes with Raspberry Pi's own kernel, and a container must be given it");
	else if (is_compatible(root, "rockchip,"))
		doctor_say(
			doctor, LACKS, "ring",
			"no " ROCKCHIP_DIRECTORY
			"; it comes with Rockchip's own kernel, and on mainline one of vfcal's PVTM overlays does its work");
	else if (is_compatible(root, "amlogic,"))
		doctor_say(doctor, LACKS, "ring",
			   "no meson-clk-msr in debugfs; load meson-clk-measure");
	else
		doctor_say(
			doctor, LACKS, "ring",
			"neither Raspberry Pi firmware nor a Rockchip or Amlogic ring; if a file shows a ring's speed, set ring_file");
}

/* Returns whether it runs. */
static bool inspect_daemon(struct doctor *doctor)
{
	struct ipc_reply *reply = xcalloc(1, sizeof(*reply));
	struct message msg;
	int err = ipc_ask(doctor->config.run_dir, 0, &(struct request){ REQUEST_STATUS }, reply,
			  &msg);

	if (!err)
		doctor_say(doctor, HAS, "vfcald", "running, with %zu %s", reply->n_domains,
			   reply->n_domains == 1 ? "domain" : "domains");
	else if (err != -ESRCH)
		doctor_say(doctor, LACKS, "vfcald", "%s", msg.text);
	else if (doctor->has_hardware)
		doctor_say(
			doctor, LACKS, "vfcald",
			"not running, so no history is gathered; try 'systemctl enable --now vfcald'");
	free(reply);
	return !err;
}

static int inspect_records(struct doctor *doctor, struct history *history,
			   const struct board *board, struct message *msg)
{
	const char *name = board->domain.name;
	struct record *records;
	size_t n;
	int err = history_records(history, &board->domain, &records, &n, msg);
	double span_s = n ? records[n - 1].watched_s : 0;

	if (!err && n)
		doctor_say(doctor, HAS, name, "a history of %zu %s over %.1f days", n,
			   n == 1 ? "reading" : "readings", span_s / SECONDS_PER_DAY);
	if (!err && board->domain.monitor == MONITOR_RINGS &&
	    (n < OWN_CURVE_READINGS || span_s < AGING_MIN_SPAN_S))
		doctor_say(doctor, LACKS, name,
			   "a verdict on aging needs %d readings over %.0f days",
			   OWN_CURVE_READINGS, AGING_MIN_SPAN_S / SECONDS_PER_DAY);
	free(records);
	return err;
}

static void inspect_history(struct doctor *doctor, const struct boards *boards)
{
	char *path = host_files_history_path(doctor->config.state_dir);
	struct history *history = NULL;
	struct message msg;
	int err = 0;

	if (boards->n && !access(path, F_OK))
		err = history_open(&history, path, false, &msg);
	for (size_t i = 0; history && !err && i < boards->n; i++)
		err = inspect_records(doctor, history, boards->at[i], &msg);
	if (err)
		doctor_say(doctor, LACKS, "history", "%s", msg.text);
	history_close(history);
	free(path);
}

static void inspect_abilities(struct doctor *doctor, bool running)
{
	if (doctor->n_blocks + doctor->n_read_only)
		doctor_say(doctor, CAN, "vfcal measure", "read the rings now");
	if (running)
		doctor_say(doctor, CAN, "vfcal status", "show what vfcald sees");
	if (doctor->n_read_only || doctor->n_profiled) {
		doctor_say(doctor, CAN, "vfcal aging",
			   "track the drift, corrected for voltage and temperature");
		doctor_say(doctor, CAN, "vfcal table", "show %s against voltage",
			   doctor->n_profiled ? "Fmax" : "the ring, which is not Fmax,");
	}
	if (doctor->n_steerable)
		doctor_say(doctor, CAN, "vfcal apply", "run on calibrated voltages");
	if (doctor->n_exportable)
		doctor_say(doctor, CAN, "vfcal export", "write fixed voltages as an overlay");
}

int doctor_simulated(struct doctor *doctor, struct session *session, struct message *msg)
{
	const struct snapshot *now = session_snapshot(session, 0);
	const struct profile *profile;
	int err = session_profile(session, 0, &profile, msg);

	if (err)
		return err;
	doctor_say(doctor, HAS, "machine", "a simulated board");
	if (inspect_device(doctor, now) && !profile)
		doctor_say(doctor, LACKS, now->domain.name, "no profile; give --profile");
	if (profile && now->calibrates)
		inspect_profile(doctor, now, profile);
	inspect_abilities(doctor, true);
	return 0;
}

void doctor_domains(struct doctor *doctor)
{
	struct boards boards = {};
	struct message msg;
	bool has_block = false, running;

	find_all(doctor, &boards);
	if (doctor->device && boards_keep(&boards, doctor->device, &msg))
		doctor_say(doctor, LACKS, "--device", "%s", msg.text);
	for (size_t i = 0; i < boards.n; i++) {
		if (read_only_of(boards.at[i]))
			inspect_read_only(doctor, boards.at[i]);
		else
			inspect_driven(doctor, boards.at[i]);
		has_block |= boards.at[i]->domain.monitor == MONITOR_BLOCK;
	}
	if (!doctor->has_hardware)
		inspect_absence(doctor);
	if (!has_block && (boards.n || !boards_need_driver(&doctor->config)) && !doctor->device)
		doctor_say(
			doctor, LACKS, "monitor block",
			"none, as on every SoC sold today; without one, lower voltages come from 'vfcal tune'");
	doctor_tune(doctor, &boards);
	running = inspect_daemon(doctor);
	inspect_history(doctor, &boards);
	inspect_abilities(doctor, running);
	boards_close(&boards);
}
