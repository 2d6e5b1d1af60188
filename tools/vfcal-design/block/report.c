// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/block/report.h"

#include <math.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/memfile.h"
#include "base/util.h"
#include "driver/regs.h"
#include "vfcal-design/block/integration.h"
#include "vfcal-design/block/top.h"
#include "vfcal-design/insert/cost-table.h"
#include "vfcal-design/netlist/verilog.h"

struct block_file {
	const char *name;
	void (*write)(FILE *out, const struct monitor_block *block);
};

static void write_logic(FILE *out, const struct monitor_block *block)
{
	const struct cell *cells = block->design->library.corners->cells;

	fputs("\n// The design, with all that the block has in library cells.\n", out);
	for (size_t i = 0; i < block->n_rings && !block->options.replicas; i++)
		fprintf(out, "// The joint of ring %zu: %s\n", i,
			ring_mux_name(block->readout->muxes->of[i]));
	for (size_t i = 0; i < RINGS_PER_SENSOR && block->options.n_sensors; i++) {
		const struct cell_chain *ring = &block->sensors.rings[i];

		fprintf(out, "// TV ring %c: %zu of %s, each with %zu of ballast\n", (int)('a' + i),
			ring->n_stages, cells[ring->stage.cell].name, ring->stage.n_ballast);
	}
	verilog_write(out, &block->logic);
}

static void write_top(FILE *out, const struct monitor_block *block)
{
	fputs("// The design with vfcal's monitor block, by vfcal-design insert.\n", out);
	top_write(out, block);
	write_logic(out, block);
	fprintf(out, "\n%s", block_rtl_text);
}

static void write_counts(FILE *out, const struct monitor_block *block)
{
	const struct library *library = &block->design->library;
	struct table_writer *writer = readout_open_counts(out);

	for (size_t ring = 0; ring < block->n_rings; ring++) {
		for (size_t corner = 0; corner < library->n_corners; corner++) {
			double period_ps = block->readings[corner].path_ps[ring];

			table_put_number(writer, ring);
			table_put_number(writer, library->corners[corner].voltage_v);
			table_put_number(writer, library->corners[corner].temperature_c);
			table_put_number(writer, period_ps);
			table_put_number(writer, VFCAL_GATE_CYCLES);
			table_put_number(writer, block_count(block, period_ps));
			table_put_number(writer, false);
		}
	}
	table_close(writer);
}

static void fill_values(double *values, const struct layout *layout,
			const struct block_reading *reading)
{
	values[VALUE_FMAX] = 1e6 / reading->critical_ps;
	values[VALUE_DELAY] = reading->self_test_ps ?: NAN;
	values[VALUE_STEP] = reading->step_ps ?: NAN;
	for (size_t ring = 0; ring < layout->n_paths; ring++)
		values[layout_path(ring)] = 1e6 / reading->path_ps[ring];
	for (size_t i = 0; i < layout->n_sensors * RINGS_PER_SENSOR; i++)
		values[layout_tv(layout, 0, i)] = 1e6 / reading->tv_ps[i % RINGS_PER_SENSOR];
}

/* In a lot's columns, with each corner as a chip. */
static void write_readings(FILE *out, const struct monitor_block *block)
{
	struct table_column columns[3 + MAX_VALUES] = { { "chip", COLUMN_TEXT },
							{ "voltage_v", 3 },
							{ "temperature_c", 1 } };
	const struct library *library = &block->design->library;
	struct layout layout = { block->n_rings, block->options.n_sensors };
	struct value_name names[MAX_VALUES];
	double values[MAX_VALUES] = {};
	struct table_writer *writer;

	for (unsigned int i = 0; i < MAX_RINGS; i++) {
		layout.path_id[i] = i;
		layout.sensor_id[i] = i;
	}
	for (size_t i = 0; i < layout_size(&layout); i++) {
		names[i] = layout_name(&layout, i);
		columns[3 + i] = (struct table_column){ names[i].text, 3 };
	}
	writer = table_open(out, FORMAT_CSV, columns, 3 + layout_size(&layout));
	for (size_t corner = 0; corner < library->n_corners; corner++) {
		table_put_text(writer, library->corners[corner].name);
		table_put_number(writer, library->corners[corner].voltage_v);
		table_put_number(writer, library->corners[corner].temperature_c);
		fill_values(values, &layout, &block->readings[corner]);
		for (size_t i = 0; i < layout_size(&layout); i++)
			table_put_number(writer, values[i]);
	}
	table_close(writer);
}

static void write_coverage(FILE *out, const struct monitor_block *block)
{
	coverage_write(out, &block->coverage);
}

/* A gate is the area of the library's NAND of two inputs. */
static double gates_of(const struct monitor_block *block, double area)
{
	uint32_t nand = block->readout->selection->ring_cells.nand.cell;
	double unit = block->design->library.corners->cells[nand].area;

	return unit > 0 ? area / unit : NAN;
}

static struct part_size sum_parts(const struct block_synthesis *synthesis, bool block_only)
{
	struct part_size sum = { block_only ? "block" : "all" };

	for (size_t i = 0; i < N_BLOCK_PARTS; i++) {
		if (block_only && (i == PART_DESIGN || i == PART_SCAN))
			continue;
		sum.n_cells += synthesis->parts[i].n_cells;
		sum.area += synthesis->parts[i].area;
	}
	return sum;
}

static void write_area(FILE *out, const struct monitor_block *block,
		       const struct block_synthesis *synthesis)
{
	static const struct table_column columns[] = {
		{ "part", COLUMN_TEXT }, { "cells", 0 }, { "area", 2 }, { "gates", 0 }
	};
	struct table_writer *writer = table_open(out, FORMAT_CSV, columns, ARRAY_SIZE(columns));

	for (size_t i = 0; i < N_BLOCK_PARTS + 2; i++) {
		struct part_size part = i < N_BLOCK_PARTS ?
						synthesis->parts[i] :
						sum_parts(synthesis, i == N_BLOCK_PARTS);

		table_put_text(writer, part.name);
		table_put_number(writer, part.n_cells);
		table_put_number(writer, part.area);
		table_put_number(writer, gates_of(block, part.area));
	}
	table_close(writer);
}

int block_save(const struct monitor_block *block, const struct block_synthesis *synthesis,
	       const char *folder, struct message *msg)
{
	static const struct block_file files[] = {
		{ "vfcal_top.v", write_top },
		{ "vfcal_top.sdc", integration_write_sdc },
		{ "vfcal.dtsi", integration_write_dts },
		{ "counts.csv", write_counts },
		{ "readings.csv", write_readings },
		{ "coverage.csv", write_coverage },
	};
	struct memfile memfile;
	int err;

	write_area(memfile_open(&memfile), block, synthesis);
	err = memfile_save(&memfile, folder, "area.csv", msg);
	for (size_t i = 0; i < ARRAY_SIZE(files) && !err; i++) {
		files[i].write(memfile_open(&memfile), block);
		err = memfile_save(&memfile, folder, files[i].name, msg);
	}
	if (err)
		return err;
	if (!synthesis->verilog) {
		/* That of an earlier run would no longer match. */
		char *stale = xasprintf("%s/vfcal_gates.v", folder);

		unlink(stale);
		free(stale);
		return 0;
	}
	fputs(synthesis->verilog, memfile_open(&memfile));
	write_logic(memfile.out, block);
	return memfile_save(&memfile, folder, "vfcal_gates.v", msg);
}

void block_print(const struct monitor_block *block, const struct block_synthesis *synthesis,
		 const struct cli *cli)
{
	const struct design *design = block->design;
	const struct block_reading *nominal = &block->readings[design->nominal];
	struct part_size all = sum_parts(synthesis, false);
	struct table_writer *writer = cost_table_open(cli);

	cost_table_add(writer, "cells", design->netlist.n_gates, all.n_cells);
	cost_table_add(writer, "area", netlist_area(&design->netlist), all.area);
	cost_table_add(writer, "delay_ps", design->timings[design->nominal].critical_ps,
		       nominal->critical_ps);
	cost_table_add(writer, "block_gates", NAN,
		       gates_of(block, sum_parts(synthesis, true).area));
	if (block->options.n_patterns) {
		struct coverage_totals totals = coverage_sum(&block->coverage);

		cost_table_add(writer, "self_test_ps", NAN, nominal->self_test_ps);
		cost_table_add(writer, "self_test_cycles", NAN, block_self_test_cycles(block));
		cost_table_add(writer, "near_critical_paths", NAN, totals.n_paths);
		cost_table_add(writer, "paths_timed", NAN, totals.n_timed);
		cost_table_add(writer, "near_critical_ends", NAN, totals.n_ends);
		cost_table_add(writer, "ends_reached", NAN, totals.n_reached);
	}
	table_close(writer);
}
