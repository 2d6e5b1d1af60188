// SPDX-License-Identifier: GPL-2.0-only
/*
 * "vfcal-design characterise" estimates each gate's variation from measured path delays, by
 * Gaussian process regression, least squares or the lasso.
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "vfcal-design/commands/commands.h"
#include "vfcal-design/gates/measurements.h"
#include "vfcal-design/gates/variation-map.h"
#include "vfcal-design/infer/lasso.h"

/* For each die, a value for each gate. */
struct gate_estimates {
	size_t n_gates;
	double *variation_um, *sd_um;
};

static void take_bayes(void *context, size_t die, struct die_estimate *estimate)
{
	struct posterior *posterior = estimate->posterior;
	struct gate_estimates *estimates = context;
	size_t n = estimates->n_gates;

	posterior_variances(posterior);
	memcpy(estimates->variation_um + die * n, estimate->variation_um, n * sizeof(double));
	for (size_t g = 0; g < n; g++)
		estimates->sd_um[die * n + g] =
			sqrt(posterior->of_gates[g] * posterior->prior->fine_um2);
}

static void find_l2(const struct measurements *measured, struct gate_estimates *estimates)
{
	struct ridge_plan *plan = ridge_plan_new(&measured->suite);

	for (size_t d = 0; d < measured->n_dies; d++)
		ridge_least_squares(plan, measured->dies[d].used, measured->dies[d].excess_ps,
				    estimates->variation_um + d * estimates->n_gates);
	ridge_plan_free(plan);
}

static void find_l1(const struct measurements *measured, double lambda,
		    struct gate_estimates *estimates)
{
	struct lasso *lasso = lasso_new(&measured->suite);

	for (size_t d = 0; d < measured->n_dies; d++) {
		const struct measured_die *die = &measured->dies[d];
		struct lasso_fit fit =
			lasso_solve(lasso, die->used, die->excess_ps, lambda,
				    estimates->variation_um + d * estimates->n_gates);

		fprintf(stderr, "%s: lambda %.8g, objective %.8g, %zu coefficients\n", die->name,
			fit.lambda, fit.objective, fit.n_coefficients);
	}
	lasso_free(lasso);
}

static void print(const struct cli *cli, const struct measurements *measured,
		  const struct gate_estimates *estimates, const struct measured_die *only)
{
	static const struct table_column columns[] = {
		{ "chip", COLUMN_TEXT },
		{ "gate", COLUMN_TEXT },
		{ "variation_um", 7 },
		{ "sd_um", 7 },
	};
	struct table_writer *writer = cli_table(cli, columns,
						ARRAY_SIZE(columns) - !estimates->sd_um);

	for (size_t i = 0; i < measured->n_dies * estimates->n_gates; i++) {
		const struct measured_die *die = &measured->dies[i / estimates->n_gates];

		if (only && die != only)
			continue;
		table_put_text(writer, die->name);
		table_put_text(writer, measured->suite.gates[i % estimates->n_gates].name);
		table_put_number(writer, estimates->variation_um[i]);
		if (estimates->sd_um)
			table_put_number(writer, estimates->sd_um[i]);
	}
	table_close(writer);
}

static int draw(const struct measurements *measured, const struct gate_estimates *estimates,
		const struct measured_die *die, const char *path, struct message *msg)
{
	size_t first = (die - measured->dies) * estimates->n_gates;

	return variation_map_save(&measured->suite, die->name, estimates->variation_um + first,
				  estimates->sd_um ? estimates->sd_um + first : NULL, path, msg);
}

static int characterise_dies(const struct cli *cli, struct measurements *measured,
			     struct message *msg)
{
	bool l1 = cli_is(cli, "method", "l1"), l2 = cli_is(cli, "method", "l2");
	struct gate_estimates estimates = { measured->suite.n_gates };
	size_t n = measured->n_dies * estimates.n_gates;
	struct measured_die *chosen;
	int err = measurements_find_die(measured, cli, &chosen, msg);

	/* The paper's methods need the model only to find outliers. */
	if (!err && !((l1 || l2) && cli_given(cli, "keep-outliers")))
		err = measurements_learn(measured, cli, NULL, msg);
	if (err)
		return err;
	estimates.variation_um = xcalloc(n, sizeof(double));
	if (l1) {
		find_l1(measured, cli_number(cli, "lambda", NAN), &estimates);
	} else if (l2) {
		find_l2(measured, &estimates);
	} else {
		estimates.sd_um = xcalloc(n, sizeof(double));
		measurements_estimate_dies(measured, take_bayes, &estimates);
		measurements_describe(measured);
	}
	if (cli_given(cli, "map"))
		err = draw(measured, &estimates, chosen, cli_text(cli, "map", NULL), msg);
	if (!err)
		print(cli, measured, &estimates, cli_given(cli, "chip") ? chosen : NULL);
	free(estimates.variation_um);
	free(estimates.sd_um);
	return err;
}

static int characterise(const struct cli *cli, struct message *msg)
{
	if (cli_given(cli, "lambda") && !cli_is(cli, "method", "l1"))
		return message_fail(msg, CLI_USAGE, "--lambda goes with --method l1");
	return measurements_run(cli, characterise_dies, msg);
}

static const struct cli_option options[] = {
	MEASUREMENT_OPTIONS,
	{ "method", CLI_CHOICE, "bayes|l2|l1",
	  "spatial Bayesian (default), least squares, or sparse wavelets" },
	{ "lambda", CLI_NUMBER, "L", "the weight of the l1 term (default: from the data)",
	  .min = 1e-12, .max = 1e18 },
	{ "chip", CLI_TEXT, "NAME", "show this die only; all still teach the model" },
	{ "map", CLI_TEXT, "FILE", "draw that die, or else the first, as SVG" },
	CLI_FORMAT_OPTION,
	{},
};

const struct cli_command characterise_command = {
	.name = "characterise",
	.summary = "Estimate each gate's variation from measured path delays",
	.examples =
		"vfcal-design characterise --gates gates.csv --paths paths.csv --delays delays.csv",
	.options = options,
	.run = characterise,
};
