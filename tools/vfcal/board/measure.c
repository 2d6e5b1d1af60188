// SPDX-License-Identifier: GPL-2.0-only
/* vfcal measure. */
#include <math.h>

#include "base/progress.h"
#include "vfcal/board/link.h"
#include "vfcal/commands.h"

#define DECIMALS 3

/* For people: a line for each instrument, and a column for each point. */
static void print_text(const struct snapshot *now)
{
	const struct layout *layout = &now->domain.layout;
	const struct sweep *sweep = &now->sweep;

	printf("%s, chip %s, at %.0f C\n%-14s", now->domain.name, now->domain.chip_id,
	       sweep->points->temperature_c, "voltage_v");
	for (size_t i = 0; i < sweep->n; i++)
		printf("%10.4f", sweep->points[i].voltage_v);
	for (size_t value = VALUE_DELAY; value < layout_size(layout); value++) {
		if (isnan(sweep->points->values[value]))
			continue;
		printf("\n%-14s", layout_name(layout, value).text);
		for (size_t i = 0; i < sweep->n; i++)
			printf("%10.*f", DECIMALS, sweep->points[i].values[value]);
	}
	putchar('\n');
}

static void put_rows(struct report *report, const struct snapshot *now, const struct layout *all)
{
	const struct layout *own = &now->domain.layout;

	for (const struct sample *point = now->sweep.points;
	     point < now->sweep.points + now->sweep.n; point++) {
		report_text(report, now->domain.chip_id);
		report_number(report, point->voltage_v);
		report_number(report, point->temperature_c);
		report_number(report, point->values[VALUE_DELAY]);
		report_number(report, point->values[VALUE_STEP]);
		for (size_t i = 0; i < all->n_paths; i++)
			report_number(report,
				      i < own->n_paths ? point->values[layout_path(i)] : NAN);
		/* A sample has NAN past its last ring. */
		for (size_t i = 0; i < all->n_sensors * RINGS_PER_SENSOR; i++)
			report_number(report, point->values[layout_tv(own, 0, i)]);
	}
}

/* For programs: the shape of a lot or of field data. */
static void print_rows(const struct cli *cli, const struct link *link)
{
	struct report_column columns[2 + MAX_VALUES] = { { "chip", REPORT_TEXT },
							 { "voltage_v", 5 },
							 { "temperature_c", 1 } };
	struct value_name names[MAX_VALUES];
	struct layout all = {};
	struct report *report;
	size_t n = 3;

	for (size_t i = 0; i < link_count(link); i++) {
		const struct layout *own = &link_snapshot(link, i)->domain.layout;

		for (size_t value = VALUE_FIRST_RING; value < layout_size(own); value++)
			layout_add(&all, layout_name(own, value).text);
	}
	for (size_t value = VALUE_DELAY; value < layout_size(&all); value++) {
		names[value] = layout_name(&all, value);
		columns[n++] = (struct report_column){ names[value].text, DECIMALS };
	}
	report = cli_report(cli, columns, n);
	for (size_t i = 0; i < link_count(link); i++)
		put_rows(report, link_snapshot(link, i), &all);
	report_close(report);
}

static int measure_link(const struct cli *cli, struct link *link, struct diag *diag)
{
	int err;

	progress_show("Measuring", 0, link_count(link));
	err = link_ask_all(link, &(struct request){ VERB_MEASURE }, diag);
	progress_end();
	if (err)
		return err;
	if (cli_format(cli) != FORMAT_TEXT)
		print_rows(cli, link);
	for (size_t i = 0; cli_format(cli) == FORMAT_TEXT && i < link_count(link); i++)
		print_text(link_snapshot(link, i));
	return 0;
}

static int measure(const struct cli *cli, struct diag *diag)
{
	return link_with(cli, measure_link, diag);
}

const struct cli_command measure_command = {
	.name = "measure",
	.summary = "Read the rings and the self-test at each stock voltage",
	.details = "It needs no profile, and changes and stores nothing. The voltage is the\n"
		   "regulator's, and the temperature is the thermometer's.",
	.examples = "sudo vfcal measure\nsudo vfcal measure --format csv >readings.csv",
	.options =
		(const struct cli_option[]){
			LINK_OPTIONS,
			LINK_PROFILE_OPTION,
			CLI_FORMAT_OPTION,
			{},
		},
	.run = measure,
};
