/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Every command that takes measured path delays starts here. This reads gates.csv, paths.csv and
 * delays.csv, learns the variation model, reports outliers, and estimates each die.
 */
#ifndef VFCAL_DESIGN_GATES_MEASUREMENTS_H
#define VFCAL_DESIGN_GATES_MEASUREMENTS_H

#include "cli/options.h"
#include "vfcal-design/infer/die-batch.h"

/* Dies times paths. */
#define MEASUREMENTS_MAX_CELLS 100000000

#define MEASUREMENT_OPTIONS                                                                 \
	{ "gates", CLI_TEXT, "G", "each gate's place and delay per um", .required = true }, \
		{ "paths", CLI_TEXT, "P", "each path's nominal delay and stages",           \
		  .required = true },                                                       \
		{ "delays", CLI_TEXT, "D", "the measurements: chip, path, delay_ps",        \
		  .required = true },                                                       \
		{ "outliers", CLI_TEXT, "FILE", "list the measurements left out, as CSV" }, \
	{                                                                                   \
		"keep-outliers", CLI_FLAG, NULL, "use every measurement, however unlikely"  \
	}

struct measurements {
	struct suite suite;
	size_t n_dies;
	struct measured_die *dies; /* in the file's order */
	struct die_batch batch; /* these two after measurements_learn() */
	struct die_estimate estimate;
};

/* Load the files that @cli names, run @work, and free them. */
int measurements_run(const struct cli *cli,
		     int (*work)(const struct cli *cli, struct measurements *measured,
				 struct message *msg),
		     struct message *msg);

/* Learn each die's noise, and the model unless it is @given. Report the outliers. */
int measurements_learn(struct measurements *measured, const struct cli *cli,
		       const struct variation_model *given, struct message *msg);

/* The die that the option "chip" names, or else the first. */
int measurements_find_die(const struct measurements *measured, const struct cli *cli,
			  struct measured_die **die, struct message *msg);

typedef void die_estimate_fn(void *context, size_t die, struct die_estimate *estimate);

/* Call @take with each die's estimate, in the order that is quickest. */
void measurements_estimate_dies(struct measurements *measured, die_estimate_fn *take,
				void *context);

/* The rms over dies. */
double measurements_noise_ps(const struct measurements *measured);
/* Say on standard error what was learned. */
void measurements_describe(const struct measurements *measured);

#endif
