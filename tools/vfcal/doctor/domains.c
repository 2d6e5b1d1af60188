// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/util.h"
#include "board/device-tree.h"
#include "board/find.h"
#include "board/platform.h"
#include "board/read-only.h"
#include "board/sysfs.h"
#include "board/vfcal-sysfs.h"
#include "loop/host-files.h"
#include "loop/ipc.h"
#include "model/aging/drift.h"
#include "store/profile-file.h"
#include "vfcal/doctor/doctor.h"

#define NO_PROFILE "no profile; make one with 'vfcal fit', and name it in " CONFIG_PATH

static void see_condition(struct doctor *doctor, const struct passive *passive,
			  enum quantity quantity, double value)
{
	const char *name = passive->board.domain.name, *sensor = passive->sensors[quantity];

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

static void see_passive(struct doctor *doctor, struct board *board)
{
	const struct passive *passive = passive_of(board);
	const struct domain *domain = &board->domain;
	size_t n = domain->layout.n_paths, n_counted = 0;
	struct sample sample;
	double mhz = NAN;
	struct diag diag;

	if (board->ops->read(board, &sample, &diag)) {
		doctor_say(doctor, LACKS, domain->name, "%s", diag.text);
		return;
	}
	for (size_t ring = 0; ring < n; ring++) {
		n_counted += !isnan(sample.values[layout_path(ring)]);
		mhz = fmax(mhz, sample.values[layout_path(ring)]);
	}
	if (n == 1)
		doctor_say(doctor, HAS, domain->name, "a ring at %g MHz, from %s", mhz,
			   passive->path);
	else
		doctor_say(doctor, HAS, domain->name, "%zu rings, up to %g MHz, from %s", n, mhz,
			   passive->path);
	if (n_counted < n)
		doctor_say(doctor, LACKS, domain->name, "no count from %zu of its rings",
			   n - n_counted);
	see_condition(doctor, passive, TEMPERATURE, sample.temperature_c);
	see_condition(doctor, passive, VOLTAGE, sample.voltage_v);
	doctor->n_passive++;
}

/* One chip's voltages can stop another from booting. */
static void check_overlay(struct doctor *doctor, const struct boards *boards)
{
	char marks[SYSFS_MAX_BYTES] = "";

	sysfs_read("", MACHINE_TREE "/" TREE_MARK, marks, sizeof(marks) - 1);
	for (const char *mark = marks; *mark; mark += strlen(mark) + 1) {
		bool ours = false;

		for (size_t i = 0; i < boards->n; i++)
			ours |= !!strstr(mark, boards->at[i]->domain.chip_id);
		if (!ours)
			doctor_say(doctor, LACKS, "overlay",
				   "it was made for another chip; boot without it");
	}
}

static void see_monitor(struct doctor *doctor, const struct domain *domain)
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
static bool see_device(struct doctor *doctor, const struct snapshot *now)
{
	const char *name = now->domain.name;
	struct diag lack;

	see_monitor(doctor, &now->domain);
	if (now->status.refusal.text[0])
		doctor_say(doctor, LACKS, name, "not steered: %s", now->status.refusal.text);
	if (!snapshot_check_calibrates(now, &lack)) {
		doctor->n_blocks++;
		return true;
	}
	doctor->n_passive += now->domain.monitor != MONITOR_NONE;
	doctor_say(doctor, LACKS, name, "it stays at stock: %s", lack.text);
	return false;
}

static void see_profile(struct doctor *doctor, const struct snapshot *now,
			const struct profile *profile)
{
	doctor->n_profiled++;
	doctor->n_exportable += now->domain.limits.n_opps > 0;
	doctor->n_steerable += now->steerable;
	doctor_say(doctor, HAS, now->domain.name, "a profile of %zu chips", profile->n_chips);
}

static void see_configured_profile(struct doctor *doctor, const struct snapshot *now)
{
	const char *path = config_domain(&doctor->config, now->domain.name)->profile;
	struct diag diag = { NO_PROFILE };
	struct profile profile;

	if (!*path || profile_load(&profile, path, &diag)) {
		doctor_say(doctor, LACKS, now->domain.name, "%s", diag.text);
		return;
	}
	see_profile(doctor, now, &profile);
	profile_free(&profile);
}

static void see_driven(struct doctor *doctor, struct board *board)
{
	struct snapshot *now = xcalloc(1, sizeof(*now));
	struct diag diag;

	now->domain = board->domain;
	if (board->ops->status(board, &now->status, &diag))
		doctor_say(doctor, LACKS, board->domain.name, "%s", diag.text);
	now->steerable = board->ops->commit;
	if (see_device(doctor, now))
		see_configured_profile(doctor, now);
	free(now);
}

static void note_trouble(struct doctor *doctor, const char *subject, int err,
			 const struct diag *diag)
{
	if (!err)
		return;
	doctor->has_hardware = true;
	doctor_say(doctor, LACKS, subject, "%s", diag->text);
}

/* A monitor that is not in use is tried by its name only if that is harmless. */
static void see_unused_monitors(struct doctor *doctor, const struct boards *boards)
{
	glob_t found;

	machine_glob(&found, doctor->config.root, ROCKCHIP_DIRECTORY "/*");
	for (size_t i = 0; i < found.gl_pathc; i++) {
		char *name = xasprintf("pvtm-%s", strrchr(found.gl_pathv[i], '/') + 1);
		struct boards alone = {};
		bool used = false;
		struct diag diag;

		for (size_t k = 0; k < boards->n; k++)
			used |= !strcmp(name, boards->at[k]->domain.name);
		if (rockchip_is_left_alone(&doctor->config, name))
			doctor_say(doctor, HAS, name,
				   "a monitor that may be powered off; --device %s reads it", name);
		else if (!used && rockchip_find(&alone, &doctor->config, name, &diag))
			doctor_say(doctor, LACKS, name, "%s", diag.text);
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
	struct diag diag;
	int err;

	err = driver_find(boards, config, &diag);
	if (err && access(DRIVER_DIRECTORY, F_OK))
		diag_set(
			&diag,
			"there is one, but its module is not loaded; install vfcal-dkms, and start vfcald");
	if (boards->trouble.text[0])
		note_trouble(doctor, "driver", -EPROTO, &boards->trouble);
	else if (boards_need_driver(config))
		note_trouble(doctor, "monitor block", err, &diag);
	if (!err)
		check_overlay(doctor, boards);
	note_trouble(doctor, "amlogic", amlogic_find(boards, config, &diag), &diag);
	note_trouble(doctor, "generic", generic_find(boards, config, &diag), &diag);
	note_trouble(doctor, "raspberrypi", raspberry_find(boards, config, &diag), &diag);
	err = rockchip_find(boards, config, doctor->device, &diag);
	/* Any other error is one monitor's, and is told under its name. */
	if (doctor->device || err == -EACCES || err == -ENOENT)
		note_trouble(doctor, "pvtm", err, &diag);
	else
		see_unused_monitors(doctor, boards);
	doctor->has_hardware |= boards->n > 0;
}

static bool is_compatible(const char *root, const char *vendor)
{
	char names[512] = "";

	sysfs_read(root, MACHINE_TREE "/compatible", names, sizeof(names));
	return memmem(names, sizeof(names), vendor, strlen(vendor));
}

static void see_absence(struct doctor *doctor)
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
static bool see_daemon(struct doctor *doctor)
{
	struct answer *answer = xcalloc(1, sizeof(*answer));
	struct diag diag;
	int err = wire_ask(doctor->config.run_dir, 0, &(struct request){ VERB_STATUS }, answer,
			   &diag);

	if (!err)
		doctor_say(doctor, HAS, "vfcald", "running, with %zu %s", answer->n_domains,
			   answer->n_domains == 1 ? "domain" : "domains");
	else if (err != -ESRCH)
		doctor_say(doctor, LACKS, "vfcald", "%s", diag.text);
	else if (doctor->has_hardware)
		doctor_say(
			doctor, LACKS, "vfcald",
			"not running, so no history is gathered; try 'systemctl enable --now vfcald'");
	free(answer);
	return !err;
}

static int see_records(struct doctor *doctor, struct history *history, const struct board *board,
		       struct diag *diag)
{
	const char *name = board->domain.name;
	struct record *records;
	size_t n;
	int err = history_records(history, &board->domain, &records, &n, diag);
	double span_s = n ? records[n - 1].watched_s : 0;

	if (!err && n)
		doctor_say(doctor, HAS, name, "a history of %zu %s over %.1f days", n,
			   n == 1 ? "reading" : "readings", span_s / 86400);
	if (!err && board->domain.monitor == MONITOR_RINGS &&
	    (n < DRIFT_MIN_READINGS || span_s < DRIFT_MIN_SPAN_S))
		doctor_say(doctor, LACKS, name,
			   "a verdict on aging needs %d readings over %.0f days",
			   DRIFT_MIN_READINGS, DRIFT_MIN_SPAN_S / 86400);
	free(records);
	return err;
}

static void see_history(struct doctor *doctor, const struct boards *boards)
{
	char *path = keeper_history_path(doctor->config.state_dir);
	struct history *history = NULL;
	struct diag diag;
	int err = 0;

	if (boards->n && !access(path, F_OK))
		err = history_open(&history, path, false, &diag);
	for (size_t i = 0; history && !err && i < boards->n; i++)
		err = see_records(doctor, history, boards->at[i], &diag);
	if (err)
		doctor_say(doctor, LACKS, "history", "%s", diag.text);
	history_close(history);
	free(path);
}

static void see_abilities(struct doctor *doctor, bool running)
{
	if (doctor->n_blocks + doctor->n_passive)
		doctor_say(doctor, CAN, "vfcal measure", "read the rings now");
	if (running)
		doctor_say(doctor, CAN, "vfcal status", "show what vfcald sees");
	if (doctor->n_passive || doctor->n_profiled) {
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

int doctor_simulated(struct doctor *doctor, struct link *link, struct diag *diag)
{
	const struct snapshot *now = link_snapshot(link, 0);
	const struct profile *profile;
	int err = link_profile(link, 0, &profile, diag);

	if (err)
		return err;
	doctor_say(doctor, HAS, "machine", "a simulated board");
	if (see_device(doctor, now) && !profile)
		doctor_say(doctor, LACKS, now->domain.name, "no profile; give --profile");
	if (profile && now->calibrates)
		see_profile(doctor, now, profile);
	see_abilities(doctor, true);
	return 0;
}

void doctor_domains(struct doctor *doctor)
{
	struct boards boards = {};
	struct diag diag;
	bool has_block = false, running;

	find_all(doctor, &boards);
	if (doctor->device && boards_keep(&boards, doctor->device, &diag))
		doctor_say(doctor, LACKS, "--device", "%s", diag.text);
	for (size_t i = 0; i < boards.n; i++) {
		if (passive_of(boards.at[i]))
			see_passive(doctor, boards.at[i]);
		else
			see_driven(doctor, boards.at[i]);
		has_block |= boards.at[i]->domain.monitor == MONITOR_BLOCK;
	}
	if (!doctor->has_hardware)
		see_absence(doctor);
	if (!has_block && (boards.n || !boards_need_driver(&doctor->config)) && !doctor->device)
		doctor_say(
			doctor, LACKS, "monitor block",
			"none, as on every SoC sold today; without one, vfcal never changes a voltage");
	running = see_daemon(doctor);
	see_history(doctor, &boards);
	see_abilities(doctor, running);
	boards_close(&boards);
}
