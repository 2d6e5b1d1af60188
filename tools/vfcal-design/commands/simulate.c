// SPDX-License-Identifier: GPL-2.0-only
/*
 * "vfcal-design simulate" writes a virtual lot, chip files for the emulator and a stock OPP table.
 * With --path-delays or --plan, it writes the path delays of virtual dies instead.
 */
#include <math.h>

#include "base/file.h"
#include "base/memfile.h"
#include "base/util.h"
#include "vfcal-design/commands/commands.h"
#include "vfcal-design/gates/virtual-tester.h"
#include "vfcal-design/lot/lot-files.h"
#include "vfcal-design/rings/ring-table.h"

#define DEFAULT_CHIPS 100

static void print_savings(const struct stock_table *stock, const struct cli *cli)
{
	static const struct table_column columns[] = {
		{ "frequency_mhz", 0 }, { "stock_v", 4 },	{ "new_v", 4 },
		{ "worn_v", 4 },	{ "new_saving_mv", 1 }, { "worn_saving_mv", 1 },
	};
	struct table_writer *writer = cli_table(cli, columns, ARRAY_SIZE(columns));

	for (const struct stock_opp *opp = stock->opps; opp < stock->opps + stock->n; opp++) {
		table_put_number(writer, opp->frequency_mhz);
		table_put_number(writer, opp->voltage_v);
		table_put_number(writer, opp->new_v);
		table_put_number(writer, opp->old_v);
		table_put_number(writer, 1e3 * (opp->voltage_v - opp->new_v));
		table_put_number(writer, 1e3 * (opp->voltage_v - opp->old_v));
	}
	table_close(writer);
}

static void write_corners(FILE *out, const struct process_model *process)
{
	static const struct table_column columns[] = {
		{ "voltage_v", 3 },	   { "temperature_c", 1 }, { "delay_ps", 2 },
		{ "corner", COLUMN_TEXT }, { "assumed", 0 },
	};
	struct table_writer *writer = table_open(out, FORMAT_CSV, columns, ARRAY_SIZE(columns));

	for (size_t point = 0; point < process->grid.n_points; point++) {
		table_put_number(writer, corner_grid_voltage_v(&process->grid, point));
		table_put_number(writer, corner_grid_temperature_c(&process->grid, point));
		table_put_number(writer, process->timings[point].critical_ps);
		table_put_text(writer, process_corner(process, point)->name);
		table_put_number(writer, process->grid.assumed[point]);
	}
	table_close(writer);
}

/* What the lot was made from. */
static int save_records(const struct ring_selection *selection, const char *folder,
			struct message *msg)
{
	struct memfile memfile;
	int err;

	ring_table_print(memfile_open(&memfile), FORMAT_CSV, selection);
	err = memfile_save(&memfile, folder, "rings.csv", msg);
	if (err)
		return err;
	write_corners(memfile_open(&memfile), &selection->process);
	err = memfile_save(&memfile, folder, "corners.csv", msg);
	if (err)
		return err;
	technology_write(memfile_open(&memfile), &selection->process.technology);
	return memfile_save(&memfile, folder, "technology.ini", msg);
}

static int simulate(struct ring_selection *selection, const struct cli *cli, struct message *msg)
{
	const char *folder = cli_text(cli, "output", NULL);
	struct lot_simulation simulation;
	struct stock_table stock;
	int err;

	if (selection->process.grid.n_voltages < 2)
		return message_fail(msg, -EINVAL, "a lot needs corners at two voltages or more");
	simulation_init(&simulation, selection, cli_number(cli, "seed", 1),
			cli_number(cli, "sensors", SENSOR_SITES));
	err = stock_table_make(&stock, &simulation, msg);
	if (!err)
		err = file_make_directory(folder, msg);
	if (!err)
		err = lot_files_write_tester(&simulation, cli_number(cli, "chips", DEFAULT_CHIPS),
					     folder, msg);
	if (!err)
		err = lot_files_write_board(&simulation, &stock, folder, msg);
	if (!err)
		err = save_records(selection, folder, msg);
	if (!err)
		print_savings(&stock, cli);
	simulation_free(&simulation);
	return err;
}

static int run(const struct cli *cli, struct message *msg)
{
	if (virtual_tester_wanted(cli))
		return virtual_tester_run(cli, (size_t)cli_number(cli, "chips", DEFAULT_CHIPS),
					  msg);
	return selection_run(cli, msg, simulate);
}

static const struct cli_option options[] = {
	DESIGN_OPTIONS(true),
	SELECTION_OPTIONS,
	{ "chips", CLI_INTEGER, "N", "in the lot, and again in the field (default: 100)", .min = 1,
	  .max = 10000 },
	{ "seed", CLI_INTEGER, "N", "default: 1", .min = 0, .max = 0x1p53 },
	SENSORS_OPTION,
	VIRTUAL_TESTER_OPTIONS,
	{ "output", CLI_TEXT, "DIR", "the folder to write", .required = true, .letter = 'o' },
	CLI_FORMAT_OPTION,
	{},
};

const struct cli_command simulate_command = {
	.name = "simulate",
	.operands = "NETLIST...",
	.min_operands = 1,
	.max_operands = DESIGN_MAX_FILES,
	.summary = "Make a virtual lot, whole chips and a stock OPP table",
	.details =
		"It prints what the median chip needs at each OPP, new and after ten years, before\n"
		"any guard for the error of calibration.",
	.examples =
		"vfcal-design simulate s1423.v --liberty lib/*.lib --nominal-voltage 1.2 --nominal-temperature 100 --chips 100 --seed 1 -o lot\n"
		"vfcal-design simulate c880.v --liberty typical.lib --path-delays --chips 8 -o dies",
	.options = options,
	.run = run,
};
