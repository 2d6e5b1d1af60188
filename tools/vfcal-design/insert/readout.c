// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/insert/readout.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"

/* Three to clear the counter, and one for it to settle. */
#define EXTRA_CYCLES 4

static double period_ps(const struct readout *r, size_t ring, size_t point)
{
	return selection_period_ps(r->selection, selection_ring(r->selection, ring), point, NULL);
}

static double counts_a_cycle(const struct readout *r, size_t ring, size_t point)
{
	return 1e6 / r->reference_mhz / period_ps(r, ring, point);
}

static double gate_cycles(const struct readout *r, size_t ring, size_t point)
{
	return floor((exp2(r->counter_bits) - 1) / COUNTER_HEADROOM /
		     counts_a_cycle(r, ring, point));
}

/* The counter's first stage must take its own output back within one period. */
static bool is_too_fast(const struct readout *r, size_t ring, size_t point)
{
	const struct process_model *process = &r->selection->process;
	const struct ring_cells *ring_cells = &r->selection->ring_cells;

	return period_ps(r, ring, point) <
	       2 * process_cell_delay_ps(process, point, ring_cells->flop.cell) +
		       process_cell_delay_ps(process, point, ring_cells->nor.cell);
}

int readout_check(const struct readout *r, struct message *msg)
{
	for (size_t ring = 0; ring < r->muxes->n; ring++) {
		bool too_fast = false;

		for (size_t point = 0; point < r->selection->process.grid.n_points; point++) {
			if (gate_cycles(r, ring, point) < 1)
				return message_fail(
					msg, -EINVAL,
					"ring %zu counts %.0f in one reference cycle; raise --counter-bits or --reference-mhz",
					ring, counts_a_cycle(r, ring, point));
			too_fast |= is_too_fast(r, ring, point);
		}
		if (too_fast)
			fprintf(stderr,
				"note: ring %zu is so short that the counter may not follow it\n",
				ring);
	}
	return 0;
}

double readout_cycles(const struct readout *r, size_t point)
{
	double sum = 0;

	for (size_t ring = 0; ring < r->muxes->n; ring++)
		sum += gate_cycles(r, ring, point) + EXTRA_CYCLES;
	return sum;
}

static void add_vector_rows(struct table_writer *writer, const struct netlist *netlist, size_t ring,
			    const char *vector)
{
	for (size_t i = 0; vector[i]; i++) {
		if (vector[i] == 'x')
			continue;
		table_put_number(writer, ring);
		table_put_text(writer, i < netlist->n_inputs ? "input" : "flip-flop");
		table_put_text(writer, netlist_source_name(netlist, i));
		table_put_number(writer, vector[i] == '1');
	}
}

/* A multiplexer needs no level, but a simulator cannot start a ring from an unknown one. */
bool readout_vector(const struct readout *r, size_t ring, char *vector)
{
	const struct path *path = &selection_ring(r->selection, ring)->path;
	struct sensitiser *sensitiser = &r->selection->sensitiser;
	int level = r->muxes->of[ring].level;

	for (int held = 0; held < 2 && level == ANY_LEVEL; held++)
		if (sensitise_path(sensitiser, path, held) == SAT_YES)
			level = held;
	return sensitise_vector(sensitiser, path, level, vector);
}

int readout_write_vectors(FILE *out, const struct readout *r, struct message *msg)
{
	static const struct table_column columns[] = {
		{ "ring", 0 }, { "kind", COLUMN_TEXT }, { "name", COLUMN_TEXT }, { "value", 0 }
	};
	struct table_writer *writer = table_open(out, FORMAT_CSV, columns, ARRAY_SIZE(columns));
	const struct netlist *netlist = &r->selection->process.design->netlist;
	char *vector = xcalloc(netlist_n_sources(netlist) + 1, 1);
	int err = 0;

	for (size_t ring = 0; ring < r->muxes->n; ring++) {
		if (!readout_vector(r, ring, vector)) {
			err = message_fail(msg, -EINVAL, "ring %zu has no vector", ring);
			break;
		}
		add_vector_rows(writer, netlist, ring, vector);
	}
	free(vector);
	table_close(writer);
	return err;
}

struct table_writer *readout_open_counts(FILE *out)
{
	static const struct table_column columns[] = {
		{ "ring", 0 },	    { "voltage_v", 3 },	  { "temperature_c", 1 },
		{ "period_ps", 2 }, { "gate_cycles", 0 }, { "count", 0 },
		{ "assumed", 0 },
	};

	return table_open(out, FORMAT_CSV, columns, ARRAY_SIZE(columns));
}

void readout_write_counts(FILE *out, const struct readout *r)
{
	struct table_writer *writer = readout_open_counts(out);
	const struct process_model *process = &r->selection->process;

	for (size_t ring = 0; ring < r->muxes->n; ring++) {
		for (size_t point = 0; point < process->grid.n_points; point++) {
			double cycles = gate_cycles(r, ring, point);

			table_put_number(writer, ring);
			table_put_number(writer, corner_grid_voltage_v(&process->grid, point));
			table_put_number(writer, corner_grid_temperature_c(&process->grid, point));
			table_put_number(writer, period_ps(r, ring, point));
			table_put_number(writer, cycles);
			table_put_number(writer, cycles * counts_a_cycle(r, ring, point));
			table_put_number(writer, process->grid.assumed[point]);
		}
	}
	table_close(writer);
}
