// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/liberty/write.h"

#include <math.h>

#include "base/util.h"
#include "vfcal-design/liberty/expression.h"

/* Every table is sampled on these. */
static const double slews_ps[] = { 5, 20, 80, 320, 1280 };
static const double loads_ff[] = { 0.5, 2, 8, 32, 128 };

static void write_axis(FILE *out, int number, const double *axis, size_t n)
{
	fprintf(out, "index_%d (\"", number);
	for (size_t i = 0; i < n; i++)
		fprintf(out, "%s%g", i ? ", " : "", axis[i]);
	fputs("\");\n", out);
}

static void write_axes(FILE *out)
{
	write_axis(out, 1, slews_ps, ARRAY_SIZE(slews_ps));
	write_axis(out, 2, loads_ff, ARRAY_SIZE(loads_ff));
}

static double worst_ps(const struct pin *pin, unsigned int from, bool slew, enum signal_edge edge,
		       double slew_ps, double load_ff)
{
	double worst = 1;

	for (const struct arc *arc = pin->arcs; arc < pin->arcs + pin->n_arcs; arc++)
		if (arc->from == from)
			worst = fmax(worst, lut_at(slew ? arc->slew_ps[edge] : arc->delay_ps[edge],
						   slew_ps, load_ff));
	return worst;
}

static void write_table(FILE *out, const struct pin *pin, unsigned int from, bool slew,
			enum signal_edge edge)
{
	fprintf(out, slew ? "%s_transition (grid) {\n" : "cell_%s (grid) {\n",
		edge == RISE ? "rise" : "fall");
	write_axes(out);
	fputs("values (", out);
	for (size_t i = 0; i < ARRAY_SIZE(slews_ps); i++) {
		fputs(i ? ", \"" : "\"", out);
		for (size_t j = 0; j < ARRAY_SIZE(loads_ff); j++)
			fprintf(out, "%s%g", j ? ", " : "",
				worst_ps(pin, from, slew, edge, slews_ps[i], loads_ff[j]));
		fputc('"', out);
	}
	fputs(");\n}\n", out);
}

static void write_arc(FILE *out, const struct cell *cell, const struct pin *pin, unsigned int from)
{
	bool same = logic_can_follow(pin->function, from, false, (struct cube){});
	bool opposite = logic_can_follow(pin->function, from, true, (struct cube){});

	if (!same && !opposite)
		return;
	fprintf(out, "timing () {\nrelated_pin : \"%s\";\ntiming_sense : %s_unate;\n",
		cell->pins[from].name,
		same && opposite ? "non" :
		same		 ? "positive" :
				   "negative");
	for (int i = 0; i < 4; i++)
		write_table(out, pin, from, i / 2, i % 2);
	fputs("}\n", out);
}

static void write_logic(FILE *out, const char *name, const struct logic *logic,
			const char *const *variables)
{
	if (!logic)
		return;
	fprintf(out, "%s : \"", name);
	if (logic->support == 1U << LOGIC_STATE && logic_value(logic, 0))
		fputs("IQN", out);
	else
		expression_print(out, logic, variables);
	fputs("\";\n", out);
}

/* Whether gate @a does the work of gate @b sooner, under any load, and costs no more. */
static bool dominates(const struct cell *a, const struct cell *b)
{
	size_t n = b->n_inputs;

	if (a->dont_use || a->next_state || a->n_inputs != n || a->n_pins != n + 1 ||
	    a->area > b->area || a->leakage_nw > b->leakage_nw ||
	    !logic_equal(a->pins[n].function, b->pins[n].function))
		return false;
	for (size_t from = 0; from < n; from++) {
		if (a->pins[from].load_ff[RISE] > b->pins[from].load_ff[RISE])
			return false;
		for (size_t i = 0; i < 2 * ARRAY_SIZE(loads_ff); i++)
			if (worst_ps(&a->pins[n], from, false, i % 2, slews_ps[1],
				     loads_ff[i / 2]) >=
			    worst_ps(&b->pins[n], from, false, i % 2, slews_ps[1], loads_ff[i / 2]))
				return false;
	}
	return n;
}

/*
 * ABC fills slack with a slow cell even if that saves nothing. Its high threshold then makes the
 * path critical at low voltage, which a mapper with one corner cannot see.
 */
static bool is_worth_using(const struct corner *corner, const struct cell *cell)
{
	if (cell->dont_use || cell->next_state)
		return !cell->dont_use;
	if (cell->n_pins != cell->n_inputs + 1)
		return false;
	for (size_t i = 0; i < corner->n_cells; i++)
		if (dominates(&corner->cells[i], cell))
			return false;
	return true;
}

static void write_cell(FILE *out, const struct corner *corner, const struct cell *cell)
{
	const char *variables[LOGIC_VARIABLES] = { [LOGIC_STATE] = "IQ" };

	for (size_t i = 0; i < cell->n_pins; i++)
		variables[i] = cell->pins[i].name;
	fprintf(out, "cell (\"%s\") {\narea : %g;\n", cell->name, cell->area);
	if (!is_worth_using(corner, cell))
		fputs("dont_use : true;\n", out);
	if (cell->next_state) {
		fputs("ff (IQ, IQN) {\n", out);
		write_logic(out, "next_state", cell->next_state, variables);
		write_logic(out, "clocked_on", cell->clock, variables);
		write_logic(out, "clear", cell->clear, variables);
		write_logic(out, "preset", cell->preset, variables);
		fputs("}\n", out);
	}
	for (const struct pin *pin = cell->pins; pin < cell->pins + cell->n_pins; pin++) {
		fprintf(out, "pin (\"%s\") {\ndirection : %s;\ncapacitance : %g;\n", pin->name,
			pin->output ? "output" : "input",
			(pin->load_ff[RISE] + pin->load_ff[FALL]) / 2);
		write_logic(out, "function", pin->function, variables);
		for (size_t from = 0; pin->output && from < cell->n_inputs; from++)
			write_arc(out, cell, pin, from);
		fputs("}\n", out);
	}
	fputs("}\n", out);
}

/* Yosys needs only the directions of its pins. */
static void write_box(FILE *out, const struct cell *cell)
{
	fprintf(out, "cell (\"%s\") {\narea : %g;\ndont_use : true;\n", cell->name, cell->area);
	for (const struct pin *pin = cell->pins; pin < cell->pins + cell->n_pins; pin++)
		if (!pin->inout || !pin->output)
			fprintf(out, "pin (\"%s\") {\ndirection : %s;\n}\n", pin->name,
				pin->inout  ? "inout" :
				pin->output ? "output" :
					      "input");
	fputs("}\n", out);
}

static bool has_bus(const struct cell *cell)
{
	for (size_t i = 0; i < cell->n_pins; i++)
		if (cell->pins[i].bus)
			return true;
	return false;
}

void liberty_write(FILE *out, const struct corner *corner)
{
	fputs("library (cells) {\ndelay_model : table_lookup;\ntime_unit : \"1ps\";\n"
	      "capacitive_load_unit (1, ff);\nlu_table_template (grid) {\n"
	      "variable_1 : input_net_transition;\nvariable_2 : total_output_net_capacitance;\n",
	      out);
	write_axes(out);
	fputs("}\n", out);
	for (const struct cell *cell = corner->cells; cell < corner->cells + corner->n_cells;
	     cell++) {
		/* Yosys keeps a cell that it does not know, with all its connections. */
		if (cell->unsupported || has_bus(cell) || cell->n_pins == cell->n_inputs)
			continue;
		if (cell->opaque || cell->latch)
			write_box(out, cell);
		else
			write_cell(out, corner, cell);
	}
	fputs("}\n", out);
}
