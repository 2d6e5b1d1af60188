/* SPDX-License-Identifier: GPL-2.0-only */
/* The parts of 'vfcal tune' share these. */
#ifndef VFCAL_VFCAL_TUNE_TUNE_H
#define VFCAL_VFCAL_TUNE_TUNE_H

#include "cli/options.h"
#include "trial/journal.h"

/* real.c and simulated.c. @wanted has the settings, and no domains yet. */
int tune_real(const struct cli *cli, const struct journal *wanted, struct message *msg);
int tune_simulated(const struct cli *cli, const char *chip_path, const struct journal *wanted,
		   struct message *msg);

/* words.c: all on standard error. */
void tune_tell_domain(const struct domain *domain, const struct journal *journal);
void tune_tell_risks(const struct watchdog *watchdog, const struct rig_settings *settings);
/* As struct search_host's progress. @note, which may be empty, follows the outcome. */
void tune_tell_trial(const struct search *search, const struct trial *trial,
		     const struct trial_result *result, const char *note);

/* result.c: each OPP's stock, lowest passing and planned voltage. */
struct table_writer *tune_result_open(const struct cli *cli);
void tune_result_put(struct table_writer *writer, const struct domain *domain,
		     const struct tunings *tunings, const struct policy *policy);

#endif
