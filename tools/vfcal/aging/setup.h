/* SPDX-License-Identifier: GPL-2.0-only */
/* 'vfcal aging' and 'vfcal report' share these options, and this code to analyse a log by them. */
#ifndef VFCAL_VFCAL_AGING_SETUP_H
#define VFCAL_VFCAL_AGING_SETUP_H

#include "model/aging/log-aging.h"
#include "vfcal/aging/logs.h"

/* clang-format off */
#define AGING_LOG_OPTIONS                                                                    \
	{ "reference", CLI_REPEATED, "NAME", "a control part or a ring that does not wear" }, \
	{ "since", CLI_TEXT, "TIME", "leave out the readings before this time" },            \
	{ "until", CLI_TEXT, "TIME", "leave out the readings after this time" },             \
	{ "clock", CLI_CHOICE, "auto|steady|uptime",                                         \
	  "whether times start again at each boot (default: auto)" },                        \
	{ "gaps", CLI_CHOICE, "auto|off|on",                                                 \
	  "whether the chip was powered in gaps (default: auto)" },                          \
	{ "sensor-wear", CLI_NUMBER, "PCT",                                                  \
	  "the TV rings' wear against the logic's (default: 5)", 0, 50 },                    \
	{ "date-order", CLI_CHOICE, "dmy|mdy", "how to read a date such as 01/02/2024" }
/* clang-format on */

struct aging_setup {
	const struct cli *cli;
	struct profile profile;
	struct tv_correction correction;
	const struct layout *layout; /* the profile's; NULL with none */
	/* The control parts that --reference names. */
	size_t n_controls;
	struct aging *controls;
};

/* Fail if an option that is only for logs is given. */
int aging_setup_refuse(const struct cli *cli, struct message *msg);

/* Load the profile and the control parts. Close it whatever the result. */
int aging_setup_open(struct aging_setup *setup, const struct cli *cli, struct message *msg);
void aging_setup_close(struct aging_setup *setup);

/* On success, the caller frees @aging. A control part itself is analysed with no reference. */
int aging_setup_run(const struct aging_setup *setup, const struct chip_log *log,
		    struct aging *aging, struct message *msg);

#endif
