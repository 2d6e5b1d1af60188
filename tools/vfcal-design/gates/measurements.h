/* SPDX-License-Identifier: GPL-2.0-only */
/* What the commands that take measurements share: the three files, and what they teach. */
#ifndef VFCAL_DESIGN_GATES_MEASUREMENTS_H
#define VFCAL_DESIGN_GATES_MEASUREMENTS_H

#include "base/cli.h"
#include "vfcal-design/infer/die-batch.h"

/* Dies times paths. */
#define SURVEY_MAX_CELLS 100000000

#define SURVEY_OPTIONS                                                                      \
	{ "gates", CLI_TEXT, "G", "each gate's place and delay per um", .required = true }, \
		{ "paths", CLI_TEXT, "P", "each path's nominal delay and stages",           \
		  .required = true },                                                       \
		{ "delays", CLI_TEXT, "D", "the measurements: chip, path, delay_ps",        \
		  .required = true },                                                       \
		{ "outliers", CLI_TEXT, "FILE", "list the measurements left out, as CSV" }, \
	{                                                                                   \
		"keep-outliers", CLI_FLAG, NULL, "use every measurement, however unlikely"  \
	}

struct survey {
	struct suite suite;
	size_t n_dies;
	struct die *dies; /* in the file's order */
	struct batch batch; /* these two after survey_learn() */
	struct estimate estimate;
};

/* Load the files that @cli names, run @work, and free them. */
int survey_run(const struct cli *cli,
	       int (*work)(const struct cli *cli, struct survey *survey, struct diag *diag),
	       struct diag *diag);

/* Learn each die's noise, and the model unless it is @given. Report the outliers. */
int survey_learn(struct survey *survey, const struct cli *cli, const struct spread *given,
		 struct diag *diag);

/* The die that the option "chip" names, or else the first. */
int survey_choose(const struct survey *survey, const struct cli *cli, struct die **die,
		  struct diag *diag);

/* Call @take with each die's estimate, in the order that is quickest. */
void survey_each(struct survey *survey,
		 void (*take)(void *context, size_t die, struct estimate *estimate), void *context);

/* The rms over dies. */
double survey_noise_ps(const struct survey *survey);
/* Say on standard error what was learned. */
void survey_describe(const struct survey *survey);

#endif
