// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/power/energy.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"

struct energy_context {
	const struct design *design;
	const struct circuit *circuit;
	const struct corner *corner;
	const struct timing *timing;
};

static const struct cell *cell_of(const struct energy_context *p, uint32_t gate)
{
	return &p->corner->cells[p->design->netlist.gates[gate].cell];
}

static struct cube with(struct cube known, uint32_t pin, bool value)
{
	return (struct cube){ known.care | 1U << pin,
			      (known.value & ~(1U << pin)) | (uint32_t)value << pin };
}

static struct cube held_pins(const struct energy_context *p, uint32_t gate)
{
	struct cube known = {};

	for (uint32_t pin = 0; pin < cell_of(p, gate)->n_inputs && !cell_of(p, gate)->opaque;
	     pin++) {
		uint32_t net = p->design->netlist.gates[gate].nets[pin];

		if (net != NONE && p->circuit->node_of[net] < FIRST_BIT &&
		    !p->circuit->is_clock[net])
			known = with(known, pin, p->circuit->node_of[net] == NET_1);
	}
	return known;
}

static double table_fj(const struct energy_context *p, struct terminal at,
		       const struct energy *energy, enum signal_edge edge)
{
	const uint32_t *nets = p->design->netlist.gates[at.gate].nets;
	uint32_t cause = nets[energy->from == NONE ? at.pin : energy->from];
	const float *slew_ps = p->timing->slew_ps;

	if (cause == NONE)
		return 0;
	return lut_at(energy->fj[edge],
		      (slew_ps[node_of(cause, RISE)] + slew_ps[node_of(cause, FALL)]) / 2,
		      p->timing->load_ff[node_of(nets[at.pin], edge)]);
}

/*
 * The mean of the pin's internal_power groups that can apply. Those with no condition stand in
 * for the states that have none of their own, so they count only if no other does.
 */
static double internal_fj(const struct energy_context *p, struct terminal at, enum signal_edge edge,
			  struct cube known)
{
	const struct cell *cell = cell_of(p, at.gate);
	const struct pin *pin = &cell->pins[at.pin];
	uint32_t causes = cell->clock && pin->output ? cell->clock->support : ~known.care;
	double sums_fj[2] = {}, counts[2] = {};

	for (const struct energy *e = pin->energies; e < pin->energies + pin->n_energies; e++) {
		if (!e->fj[edge] || (pin->output && e->from != NONE && !(causes >> e->from & 1)) ||
		    (e->when && !logic_can_be(e->when, true, known)))
			continue;
		sums_fj[!e->when] += table_fj(p, at, e, edge);
		counts[!e->when]++;
	}
	return counts[0] ? sums_fj[0] / counts[0] : sums_fj[1] / fmax(counts[1], 1);
}

static bool is_clock_pin(const struct energy_context *p, struct terminal at)
{
	const struct logic *clock = cell_of(p, at.gate)->clock;

	return clock && clock->support >> at.pin & 1;
}

static double net_fj(const struct energy_context *p, uint32_t index, enum signal_edge edge)
{
	const struct net *net = &p->design->netlist.nets[index];
	double volts = p->corner->voltage_v;
	double sum_fj = p->timing->load_ff[node_of(index, edge)] * volts * volts / 2;

	if (net->kind == NET_LOGIC || net->kind == NET_STATE)
		sum_fj += internal_fj(p, net->driver, edge, held_pins(p, net->driver.gate));
	for (const struct terminal *load = net->loads; load < net->loads + net->n_loads; load++)
		if (!is_clock_pin(p, *load))
			sum_fj += internal_fj(p, *load, edge, held_pins(p, load->gate));
	return sum_fj;
}

static struct cube flop_pins(const struct energy_context *p, uint32_t gate, bool state, bool next)
{
	const struct cell *cell = cell_of(p, gate);
	uint32_t data = cell->next_state->support;
	struct cube known = held_pins(p, gate);

	for (uint32_t pin = cell->n_inputs; pin < cell->n_pins; pin++)
		known = with(known, pin,
			     logic_value(cell->pins[pin].function, (uint32_t)state << LOGIC_STATE));
	if (__builtin_popcount(data) == 1)
		known = with(known, __builtin_ctz(data), next != logic_value(cell->next_state, 0));
	return with(known, LOGIC_STATE, state);
}

/* Inside a flip-flop, for both edges of its clock, as it goes from @state to @next. */
static double pulse_fj(const struct energy_context *p, uint32_t gate, bool state, bool next)
{
	const struct cell *cell = cell_of(p, gate);
	enum signal_edge active = logic_value(cell->clock, 0) ? FALL : RISE;
	double sum_fj = 0;

	for (struct terminal at = { gate, 0 }; at.pin < cell->n_inputs; at.pin++)
		if (is_clock_pin(p, at))
			sum_fj += internal_fj(p, at, active, flop_pins(p, gate, state, next)) +
				  internal_fj(p, at, active == RISE ? FALL : RISE,
					      flop_pins(p, gate, next, next));
	return sum_fj;
}

void energy_model_build(struct energy_model *model, const struct design *design,
			const struct circuit *circuit)
{
	const struct netlist *netlist = &design->netlist;
	struct energy_context p = { design, circuit, &design->library.corners[design->nominal],
				    &design->timings[design->nominal] };

	*model = (struct energy_model){ xcalloc(circuit->n_nodes, sizeof(*model->edge_fj)) };
	for (uint32_t net = FIRST_BIT; net < netlist->n_nets; net++) {
		for (enum signal_edge edge = RISE; edge <= FALL; edge++) {
			if (circuit->is_clock[net])
				model->clock_fj += net_fj(&p, net, edge);
			else if (circuit->node_of[net] >= FIRST_BIT)
				model->edge_fj[circuit->node_of[net]][edge] = net_fj(&p, net, edge);
		}
	}
	for (size_t i = 0; i < netlist->n_flops; i++) {
		double *edge_fj = model->edge_fj[FIRST_BIT + circuit->n_inputs + i];
		uint32_t gate = netlist->flops[i];
		double idle_fj =
			(pulse_fj(&p, gate, false, false) + pulse_fj(&p, gate, true, true)) / 2;

		model->clock_fj += idle_fj;
		edge_fj[RISE] = pulse_fj(&p, gate, false, true) - idle_fj;
		edge_fj[FALL] = pulse_fj(&p, gate, true, false) - idle_fj;
	}
}

void energy_model_free(struct energy_model *model)
{
	free(model->edge_fj);
	model->edge_fj = NULL;
}

double energy_leakage_mw(const struct design *design, size_t corner)
{
	double sum_nw = 0;

	for (size_t i = 0; i < design->netlist.n_gates; i++)
		sum_nw += design->library.corners[corner]
				  .cells[design->netlist.gates[i].cell]
				  .leakage_nw;
	return sum_nw / 1e6;
}
