// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/insert/cost-table.h"

#include <math.h>

#include "base/util.h"

struct table_writer *cost_table_open(const struct cli *cli)
{
	static const struct table_column columns[] = {
		{ "quantity", COLUMN_TEXT }, { "before", 4 }, { "after", 4 }, { "overhead_pct", 2 }
	};

	return cli_table(cli, columns, ARRAY_SIZE(columns));
}

void cost_table_add(struct table_writer *writer, const char *name, double before, double after)
{
	table_put_text(writer, name);
	table_put_number(writer, before);
	table_put_number(writer, after);
	table_put_number(writer, before > 0 ? 100 * (after / before - 1) : NAN);
}
