/* SPDX-License-Identifier: GPL-2.0-only */
/* Load vfcald's INI file. docs/daemon.md lists the settings. */
#ifndef VFCAL_STORE_CONFIG_H
#define VFCAL_STORE_CONFIG_H

#include <stddef.h>

#include "base/message.h"
#include "control/policy.h"

#define CONFIG_PATH "/etc/vfcal.conf"
#define CONFIG_MAX_DOMAINS 8
#define CONFIG_TEXT_BYTES 200

struct domain_config {
	char name[CONFIG_TEXT_BYTES];
	bool apply;
	char profile[CONFIG_TEXT_BYTES]; /* may be empty */
	struct policy policy;
	/* For a ring that comes without them. An empty name is for the back end to choose. */
	char temperature_sensor[CONFIG_TEXT_BYTES], voltage_sensor[CONFIG_TEXT_BYTES];
	double voltage_scale;
	double floor_mv; /* of an attached policy; 0 is the lowest stock voltage */
};

struct config_cpus {
	size_t n;
	int at[CONFIG_MAX_DOMAINS];
};

struct config {
	struct domain_config all;
	size_t n_domains;
	struct domain_config domains[CONFIG_MAX_DOMAINS];
	char device[CONFIG_TEXT_BYTES];
	char state_dir[CONFIG_TEXT_BYTES], run_dir[CONFIG_TEXT_BYTES];
	char metrics_file[CONFIG_TEXT_BYTES]; /* may be empty */
	char safe_mode_line[CONFIG_TEXT_BYTES], busy_line[CONFIG_TEXT_BYTES];
	char alarm_line[CONFIG_TEXT_BYTES];
	char root[CONFIG_TEXT_BYTES], ring_file[CONFIG_TEXT_BYTES]; /* may be empty */
	double ring_unit_hz;
	struct config_cpus attach;
};

void config_defaults(struct config *config);
/* A NULL @path is CONFIG_PATH, which need not exist. */
int config_load(struct config *config, const char *path, struct message *msg);

/*
 * Take from @fresh what a running daemon can change. Returns the name of a setting that differs
 * and needs a restart, or NULL.
 */
const char *config_update(struct config *config, const struct config *fresh);

/* The settings of the domain called @name. */
const struct domain_config *config_domain(const struct config *config, const char *name);

#endif
