// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/netlist/network.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "vfcal-design/netlist/topological-sort.h"
#include "vfcal-design/util/source.h"

uint32_t network_signal(struct network *network, const char *name, unsigned int line)
{
	uint32_t found = name_map_find(&network->names, name);

	if (found != NONE)
		return found;
	name = pool_strdup(&network->pool, name);
	network->signals = xgrow(network->signals, network->n, sizeof(struct signal));
	network->signals[network->n] = (struct signal){ name, line };
	name_map_add(&network->names, name, network->n);
	return network->n++;
}

void network_add_output(struct network *network, const char *name, unsigned int line)
{
	uint32_t signal = network_signal(network, name, line);

	network->signals[signal].output = true;
}

int network_drive(struct network *network, const struct signal *how, struct message *msg)
{
	uint32_t number = network_signal(network, how->name, how->line);
	struct signal *signal = &network->signals[number];

	if (signal->kind != SIGNAL_UNDRIVEN)
		return source_fail(msg, network->file, how->line, "%s is already driven on line %u",
				   how->name, signal->line);
	signal->line = how->line;
	signal->kind = how->kind;
	signal->cover = how->cover;
	signal->n_reads = how->n_reads;
	signal->reads = pool_copy(&network->pool, how->reads, how->n_reads, sizeof(uint32_t));
	return 0;
}

static uint32_t signal_reads(const void *context, uint32_t node, size_t i)
{
	const struct signal *signal = (const struct signal *)context + node;

	return signal->kind == SIGNAL_LOGIC && i < signal->n_reads ? signal->reads[i] : NONE;
}

static int check_loops(const struct network *network, struct message *msg)
{
	struct dependencies graph = { network->n, signal_reads, network->signals };
	uint32_t *order = xcalloc(network->n, sizeof(*order));
	int err = 0;

	if (topological_sort(&graph, order))
		err = source_fail(msg, network->file, network->signals[*order].line,
				  "a combinational loop runs through %s",
				  network->signals[*order].name);
	free(order);
	return err;
}

static bool is_printable(const char *name)
{
	while (isgraph((unsigned char)*name) && *name != '\\')
		name++;
	return !*name;
}

int network_check(const struct network *network, struct message *msg)
{
	bool any_output = false;

	for (size_t i = 0; i < network->n; i++) {
		const struct signal *signal = &network->signals[i];

		if (!is_printable(signal->name))
			return source_fail(msg, network->file, signal->line,
					   "Verilog cannot hold the name '%s'", signal->name);
		if (signal->kind == SIGNAL_UNDRIVEN)
			return source_fail(msg, network->file, signal->line, "nothing drives %s",
					   signal->name);
		any_output |= signal->output;
	}
	if (!any_output)
		return source_fail(msg, network->file, 0, "the circuit has no outputs");
	return check_loops(network, msg);
}

static const char *unused_name(struct network *network, const char *stem, const char *suffix)
{
	const char *name = pool_printf(&network->pool, "%s%s", stem, suffix);

	while (name_map_find(&network->names, name) != NONE)
		name = pool_printf(&network->pool, "%s_", name);
	return name;
}

static void write_ports(FILE *out, struct network *network, const char *clock)
{
	bool clocked = false;

	for (size_t i = 0; i < network->n; i++)
		clocked |= network->signals[i].kind == SIGNAL_FLOP &&
			   network->signals[i].n_reads < 2;
	if (clocked)
		fprintf(out, ".inputs %s\n", clock);
	for (size_t i = 0; i < network->n; i++)
		if (network->signals[i].kind == SIGNAL_INPUT)
			fprintf(out, ".inputs %s\n", network->signals[i].name);
	for (size_t i = 0; i < network->n; i++) {
		const struct signal *signal = &network->signals[i];
		const char *name = signal->name;

		if (signal->output && signal->kind == SIGNAL_INPUT) {
			name = unused_name(network, name, "_out");
			fprintf(out, ".conn %s %s\n", signal->name, name);
		}
		if (signal->output)
			fprintf(out, ".outputs %s\n", name);
	}
}

/* Yosys's own two-input gates, which it takes in several times faster than tables. */
struct blif_writer {
	FILE *out;
	struct pool *pool;
	size_t n;
};

/* @a may be NULL, and then @b is the result. */
static const char *add_gate(struct blif_writer *gates, const char *type, const char *a,
			    const char *b)
{
	const char *result;

	if (!a)
		return b;
	result = pool_printf(gates->pool, "$vfcal$%zu", gates->n++);
	fprintf(gates->out, ".subckt $_%s_ A=%s %s%s Y=%s\n", type, a, b ? "B=" : "", b ?: "",
		result);
	return result;
}

static void write_logic(struct blif_writer *gates, const struct signal *signals,
			const struct signal *s)
{
	const char *sum = NULL;
	bool inverted = false;

	for (const char *row = s->cover; *row; row = strchr(row, '\n') + 1) {
		const char *product = NULL;

		for (size_t i = 0; i < s->n_reads; i++) {
			const char *input = signals[s->reads[i]].name;

			if (row[i] == '0')
				input = add_gate(gates, "NOT", input, NULL);
			if (row[i] != '-')
				product = add_gate(gates, "AND", product, input);
		}
		sum = add_gate(gates, "OR", sum, product ?: "$true");
		inverted = strchr(row, '\n')[-1] == '0';
	}
	fprintf(gates->out, ".subckt $_%s_ A=%s Y=%s\n", inverted ? "NOT" : "BUF", sum ?: "$false",
		s->name);
}

void network_write(FILE *out, struct network *network)
{
	struct blif_writer gates = { out, &network->pool };
	const char *clock = unused_name(network, "CK", "");
	const struct signal *signals = network->signals;

	fputs(".model ", out);
	for (const char *c = network->name; *c; c++)
		fputc(isalnum((unsigned char)*c) ? *c : '_', out);
	fputs(*network->name ? "\n" : "top\n", out);
	write_ports(out, network, clock);
	fputs(".names $false\n.names $true\n1\n", out);
	for (const struct signal *s = signals; s < signals + network->n; s++) {
		if (s->kind == SIGNAL_FLOP)
			fprintf(out, ".latch %s %s re %s 2\n", signals[s->reads[0]].name, s->name,
				s->n_reads > 1 ? signals[s->reads[1]].name : clock);
		if (s->kind == SIGNAL_LOGIC)
			write_logic(&gates, signals, s);
		if (s->kind == SIGNAL_CELL && s->cover)
			fprintf(out, "%s\n", s->cover);
	}
	fputs(".end\n", out);
}

void network_free(struct network *network)
{
	free(network->signals);
	name_map_free(&network->names);
	pool_free(&network->pool);
}
