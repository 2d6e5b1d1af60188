// SPDX-License-Identifier: GPL-2.0-only
#include "store/tuning-rows.h"

#include <math.h>

#include "base/util.h"
#include "io/table-writer.h"

static const struct table_column first_columns[] = {
	{ "chip", COLUMN_TEXT }, { "tuned", 0 },     { "frequency_mhz", COLUMN_EXACT },
	{ "vmin_v", 6 },	 { "voltage_v", 6 }, { "temperature_c", 1 },
};

static void put_row(struct table_writer *writer, const struct domain *domain, double mhz,
		    double vmin_v, const struct sample *sample)
{
	table_put_text(writer, domain->chip_id);
	table_put_number(writer, 1);
	table_put_number(writer, mhz);
	table_put_number(writer, vmin_v);
	table_put_number(writer, sample->voltage_v);
	table_put_number(writer, sample->temperature_c);
	for (size_t value = VALUE_FIRST_RING; value < layout_size(&domain->layout); value++)
		table_put_number(writer, isnan(mhz) ? sample->values[value] : NAN);
}

void tuning_rows_write(FILE *out, const struct domain *domain, const struct tuning *tuning,
		       const struct sweep *sweep)
{
	struct table_column columns[ARRAY_SIZE(first_columns) + MAX_VALUES];
	struct value_name names[MAX_VALUES];
	struct table_writer *writer;
	size_t n;

	for (n = 0; n < ARRAY_SIZE(first_columns); n++)
		columns[n] = first_columns[n];
	for (size_t value = VALUE_FIRST_RING; value < layout_size(&domain->layout); value++) {
		names[value] = layout_name(&domain->layout, value);
		columns[n++] = (struct table_column){ names[value].text, 3 };
	}
	writer = table_open(out, FORMAT_CSV, columns, n);
	for (const struct tuned_opp *opp = tuning->opps; opp < tuning->opps + tuning->n_opps; opp++)
		if (opp->passed_uv)
			put_row(writer, domain, opp->khz / 1e3, opp->passed_uv / 1e6,
				&(struct sample){ NAN, opp->temperature_c });
	for (size_t i = 0; i < sweep->n; i++)
		put_row(writer, domain, NAN, NAN, &sweep->points[i]);
	table_close(writer);
}
