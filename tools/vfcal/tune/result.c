// SPDX-License-Identifier: GPL-2.0-only
/* Print what a tuning has found, and the voltages that follow from it. */
#include "base/util.h"
#include "control/fade-plan.h"
#include "vfcal/tune/tune.h"

struct table_writer *tune_result_open(const struct cli *cli)
{
	static const struct table_column columns[] = {
		{ "domain", COLUMN_TEXT }, { "frequency_mhz", COLUMN_EXACT },
		{ "stock_v", 5 },	   { "passed_v", 5 },
		{ "failed_v", 5 },	   { "planned_v", 5 },
		{ "temperature_c", 1 },
	};

	return cli_table(cli, columns, ARRAY_SIZE(columns));
}

static double volts(int uv)
{
	return uv ? uv / 1e6 : NAN;
}

void tune_result_put(struct table_writer *writer, const struct domain *domain,
		     const struct tunings *tunings, const struct policy *policy)
{
	for (int opp = 0; tunings->n && opp < domain->limits.n_opps; opp++) {
		const struct tuned_opp *found = &tunings->at[tunings->n - 1].opps[opp];

		table_put_text(writer, domain->name);
		table_put_number(writer, domain->khz[opp] / 1e3);
		table_put_number(writer, volts(domain->limits.stock_uv[opp]));
		table_put_number(writer, volts(found->passed_uv));
		table_put_number(writer, volts(found->failed_uv));
		table_put_number(writer, volts(fade_fresh_uv(tunings, domain, policy, opp)));
		table_put_number(writer, found->temperature_c);
	}
}
