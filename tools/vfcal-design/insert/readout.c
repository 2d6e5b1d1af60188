// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/insert/readout.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"

/* A chip may be this much faster than its corner before the counter overflows. */
#define HEADROOM 1.5
/* Three to clear the counter, and one for it to settle. */
#define EXTRA_CYCLES 4

static double period_ps(const struct procedure *p, size_t ring, size_t point)
{
	return selection_period_ps(p->selection, selection_ring(p->selection, ring), point, NULL);
}

static double counts_a_cycle(const struct procedure *p, size_t ring, size_t point)
{
	return 1e6 / p->reference_mhz / period_ps(p, ring, point);
}

static double gate_cycles(const struct procedure *p, size_t ring, size_t point)
{
	return floor((exp2(p->counter_bits) - 1) / HEADROOM / counts_a_cycle(p, ring, point));
}

/* The counter's first stage must take its own output back within one period. */
static bool is_too_fast(const struct procedure *p, size_t ring, size_t point)
{
	const struct cell *cells = factory_corner(&p->selection->factory, point)->cells;
	const struct kit *kit = &p->selection->kit;

	return period_ps(p, ring, point) < 2 * cell_typical_delay_ps(&cells[kit->flop.cell]) +
						   cell_typical_delay_ps(&cells[kit->nor.cell]);
}

int procedure_check(const struct procedure *p, struct diag *diag)
{
	for (size_t ring = 0; ring < p->joints->n; ring++) {
		bool too_fast = false;

		for (size_t point = 0; point < p->selection->factory.mesh.n_points; point++) {
			if (gate_cycles(p, ring, point) < 1)
				return diag_fail(
					diag, -EINVAL,
					"ring %zu counts %.0f in one reference cycle; raise --counter-bits or --reference-mhz",
					ring, counts_a_cycle(p, ring, point));
			too_fast |= is_too_fast(p, ring, point);
		}
		if (too_fast)
			fprintf(stderr,
				"note: ring %zu is so short that the counter may not follow it\n",
				ring);
	}
	return 0;
}

double procedure_cycles(const struct procedure *p, size_t point)
{
	double sum = 0;

	for (size_t ring = 0; ring < p->joints->n; ring++)
		sum += gate_cycles(p, ring, point) + EXTRA_CYCLES;
	return sum;
}

static void report_vector(struct report *report, const struct netlist *netlist, size_t ring,
			  const char *vector)
{
	for (size_t i = 0; vector[i]; i++) {
		if (vector[i] == 'x')
			continue;
		report_number(report, ring);
		report_text(report, i < netlist->n_inputs ? "input" : "flip-flop");
		report_text(report, netlist_source_name(netlist, i));
		report_number(report, vector[i] == '1');
	}
}

/* A multiplexer needs no level, but a simulator cannot start a ring from an unknown one. */
static bool find_vector(const struct procedure *p, size_t ring, char *vector)
{
	const struct path *path = &selection_ring(p->selection, ring)->path;
	struct sensitiser *sensitiser = &p->selection->sensitiser;
	int level = p->joints->of[ring].level;

	for (int wish = 0; wish < 2 && level == ANY_LEVEL; wish++)
		if (sensitise_path(sensitiser, path, wish) == SAT_YES)
			level = wish;
	return sensitise_again(sensitiser, path, level, vector);
}

int procedure_write_vectors(FILE *out, const struct procedure *p, struct diag *diag)
{
	static const struct report_column columns[] = {
		{ "ring", 0 }, { "kind", REPORT_TEXT }, { "name", REPORT_TEXT }, { "value", 0 }
	};
	struct report *report = report_open(out, FORMAT_CSV, columns, ARRAY_SIZE(columns));
	const struct netlist *netlist = &p->selection->factory.design->netlist;
	char *vector = xcalloc(netlist_n_sources(netlist) + 1, 1);
	int err = 0;

	for (size_t ring = 0; ring < p->joints->n; ring++) {
		if (!find_vector(p, ring, vector)) {
			err = diag_fail(diag, -EINVAL, "ring %zu has no vector", ring);
			break;
		}
		report_vector(report, netlist, ring, vector);
	}
	free(vector);
	report_close(report);
	return err;
}

void procedure_write_counts(FILE *out, const struct procedure *p)
{
	static const struct report_column columns[] = {
		{ "ring", 0 },	    { "voltage_v", 3 },	  { "temperature_c", 1 },
		{ "period_ps", 2 }, { "gate_cycles", 0 }, { "count", 0 },
	};
	struct report *report = report_open(out, FORMAT_CSV, columns, ARRAY_SIZE(columns));
	const struct factory *factory = &p->selection->factory;

	for (size_t ring = 0; ring < p->joints->n; ring++) {
		for (size_t point = 0; point < factory->mesh.n_points; point++) {
			double cycles = gate_cycles(p, ring, point);

			report_number(report, ring);
			report_number(report, factory_corner(factory, point)->voltage_v);
			report_number(report, factory_corner(factory, point)->temperature_c);
			report_number(report, period_ps(p, ring, point));
			report_number(report, cycles);
			report_number(report, cycles * counts_a_cycle(p, ring, point));
		}
	}
	report_close(report);
}
