// SPDX-License-Identifier: GPL-2.0-only
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "vfcal-design/commands/commands.h"
#include "vfcal-design/gates/measurements.h"
#include "vfcal-design/gates/variation-map.h"
#include "vfcal-design/infer/lasso.h"

/* For each die, a value for each gate. */
struct findings {
	size_t n_gates;
	double *variation_um, *sd_um;
};

static void take_bayes(void *context, size_t die, struct estimate *estimate)
{
	struct posterior *posterior = estimate->posterior;
	struct findings *findings = context;
	size_t n = findings->n_gates;

	posterior_variances(posterior);
	memcpy(findings->variation_um + die * n, estimate->variation_um, n * sizeof(double));
	for (size_t g = 0; g < n; g++)
		findings->sd_um[die * n + g] =
			sqrt(posterior->of_gates[g] * posterior->prior->fine_um2);
}

static void find_l2(const struct survey *survey, struct findings *findings)
{
	struct ridge_plan *plan = ridge_plan_new(&survey->suite);

	for (size_t d = 0; d < survey->n_dies; d++)
		ridge_least_squares(plan, survey->dies[d].used, survey->dies[d].excess_ps,
				    findings->variation_um + d * findings->n_gates);
	ridge_plan_free(plan);
}

static void find_l1(const struct survey *survey, double lambda, struct findings *findings)
{
	struct lasso *lasso = lasso_new(&survey->suite);

	for (size_t d = 0; d < survey->n_dies; d++) {
		const struct die *die = &survey->dies[d];
		struct lasso_fit fit = lasso_solve(lasso, die->used, die->excess_ps, lambda,
						   findings->variation_um + d * findings->n_gates);

		fprintf(stderr, "%s: lambda %.8g, objective %.8g, %zu coefficients\n", die->name,
			fit.lambda, fit.objective, fit.n_coefficients);
	}
	lasso_free(lasso);
}

static void print(const struct cli *cli, const struct survey *survey,
		  const struct findings *findings, const struct die *only)
{
	static const struct report_column columns[] = {
		{ "chip", REPORT_TEXT },
		{ "gate", REPORT_TEXT },
		{ "variation_um", 7 },
		{ "sd_um", 7 },
	};
	struct report *report = cli_report(cli, columns, ARRAY_SIZE(columns) - !findings->sd_um);

	for (size_t i = 0; i < survey->n_dies * findings->n_gates; i++) {
		const struct die *die = &survey->dies[i / findings->n_gates];

		if (only && die != only)
			continue;
		report_text(report, die->name);
		report_text(report, survey->suite.gates[i % findings->n_gates].name);
		report_number(report, findings->variation_um[i]);
		if (findings->sd_um)
			report_number(report, findings->sd_um[i]);
	}
	report_close(report);
}

static int draw(const struct survey *survey, const struct findings *findings, const struct die *die,
		const char *path, struct diag *diag)
{
	size_t first = (die - survey->dies) * findings->n_gates;

	return map_save(&survey->suite, die->name, findings->variation_um + first,
			findings->sd_um ? findings->sd_um + first : NULL, path, diag);
}

static int characterise_survey(const struct cli *cli, struct survey *survey, struct diag *diag)
{
	bool l1 = cli_is(cli, "method", "l1"), l2 = cli_is(cli, "method", "l2");
	struct findings findings = { survey->suite.n_gates };
	size_t n = survey->n_dies * findings.n_gates;
	struct die *chosen;
	int err = survey_choose(survey, cli, &chosen, diag);

	/* The paper's methods need the model only to find outliers. */
	if (!err && !((l1 || l2) && cli_given(cli, "keep-outliers")))
		err = survey_learn(survey, cli, NULL, diag);
	if (err)
		return err;
	findings.variation_um = xcalloc(n, sizeof(double));
	if (l1) {
		find_l1(survey, cli_number(cli, "lambda", NAN), &findings);
	} else if (l2) {
		find_l2(survey, &findings);
	} else {
		findings.sd_um = xcalloc(n, sizeof(double));
		survey_each(survey, take_bayes, &findings);
		survey_describe(survey);
	}
	if (cli_given(cli, "map"))
		err = draw(survey, &findings, chosen, cli_text(cli, "map", NULL), diag);
	if (!err)
		print(cli, survey, &findings, cli_given(cli, "chip") ? chosen : NULL);
	free(findings.variation_um);
	free(findings.sd_um);
	return err;
}

static int characterise(const struct cli *cli, struct diag *diag)
{
	if (cli_given(cli, "lambda") && !cli_is(cli, "method", "l1"))
		return diag_fail(diag, CLI_USAGE, "--lambda goes with --method l1");
	return survey_run(cli, characterise_survey, diag);
}

static const struct cli_option options[] = {
	SURVEY_OPTIONS,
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
