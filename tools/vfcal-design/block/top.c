// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/block/top.h"

#include <string.h>

#include "base/util.h"
#include "vfcal-design/netlist/verilog.h"

#define WORD_BITS 32
#define WORDS_A_LINE 6

enum top_signal_kind { SIGNAL_INPUT, SIGNAL_OUTPUT, SIGNAL_WIRE };

/* A port of a module of rtl/. In vfcal_top, its net has the same name behind ADDED_PREFIX. */
struct top_signal {
	const char *name; /* NULL ends a list */
	enum top_signal_kind kind;
	size_t width; /* 0 unless it is a bus */
};

struct bus_adapter {
	const char *module, *clock, *reset;
	const struct top_signal *signals;
};

static const struct top_signal apb_signals[] = {
	{ "psel", SIGNAL_INPUT },
	{ "penable", SIGNAL_INPUT },
	{ "pwrite", SIGNAL_INPUT },
	{ "paddr", SIGNAL_INPUT, 12 },
	{ "pwdata", SIGNAL_INPUT, 32 },
	{ "prdata", SIGNAL_OUTPUT, 32 },
	{ "pready", SIGNAL_OUTPUT },
	{ "pslverr", SIGNAL_OUTPUT },
	{},
};

static const struct top_signal wishbone_signals[] = {
	{ "wb_cyc_i", SIGNAL_INPUT },	   { "wb_stb_i", SIGNAL_INPUT },
	{ "wb_we_i", SIGNAL_INPUT },	   { "wb_sel_i", SIGNAL_INPUT, 4 },
	{ "wb_adr_i", SIGNAL_INPUT, 12 },  { "wb_dat_i", SIGNAL_INPUT, 32 },
	{ "wb_dat_o", SIGNAL_OUTPUT, 32 }, { "wb_ack_o", SIGNAL_OUTPUT },
	{ "wb_err_o", SIGNAL_OUTPUT },	   {},
};

static const struct bus_adapter adapters[] = {
	{ "vfcal_apb", ADDED_PREFIX "pclk", ADDED_PREFIX "presetn", apb_signals },
	{ "vfcal_wishbone", ADDED_PREFIX "wb_clk_i", ADDED_PREFIX "wb_rst_i", wishbone_signals },
};

static const struct top_signal register_signals[] = {
	{ "reg_write", SIGNAL_WIRE },	  { "reg_address", SIGNAL_WIRE, 12 },
	{ "reg_wdata", SIGNAL_WIRE, 32 }, { "reg_rdata", SIGNAL_WIRE, 32 },
	{ "reg_error", SIGNAL_WIRE },	  {},
};

static const struct top_signal system_signals[] = {
	{ "irq", SIGNAL_OUTPUT },
	{ "request", SIGNAL_OUTPUT },
	{ "grant", SIGNAL_INPUT },
	{ "test_clk_enable", SIGNAL_OUTPUT },
	{ "test_clk_period", SIGNAL_OUTPUT, 16 },
	{ "test_clk_locked", SIGNAL_INPUT },
	{ "test_clk", SIGNAL_INPUT },
	{ "temperature_mc", SIGNAL_INPUT, 32 },
	{ "fuse_address", SIGNAL_OUTPUT, 5 },
	{ "fuse_data", SIGNAL_INPUT, 32 },
	{},
};

const char *top_reference_port(const struct monitor_block *block)
{
	return adapters[block->options.wishbone].clock;
}

static void declare(FILE *out, const struct top_signal *signals)
{
	for (const struct top_signal *s = signals; s->name; s++) {
		fputs(s->kind == SIGNAL_WIRE  ? "\twire " :
		      s->kind == SIGNAL_INPUT ? ",\n\tinput wire " :
						",\n\toutput wire ",
		      out);
		if (s->width)
			fprintf(out, "[%zu:0] ", s->width - 1);
		fprintf(out, ADDED_PREFIX "%s%s", s->name, s->kind == SIGNAL_WIRE ? ";\n" : "");
	}
}

/* Every list of connections is led by one that is written apart. */
static void connect_signals(FILE *out, const struct top_signal *signals)
{
	for (const struct top_signal *s = signals; s->name; s++)
		fprintf(out, ",\n\t\t.%s(" ADDED_PREFIX "%s)", s->name, s->name);
}

static void write_header(FILE *out, const struct monitor_block *block,
			 const struct bus_adapter *adapter)
{
	const struct netlist *design = &block->design->netlist;

	fprintf(out,
		"module vfcal_top #(\n\tparameter THERMOMETER = 1,\n\tparameter FUSES = 1,\n"
		"\tparameter BUS_ERRORS = 0\n) (\n\tinput wire %s,\n\tinput wire %s",
		adapter->clock, adapter->reset);
	declare(out, adapter->signals);
	declare(out, system_signals);
	for (size_t i = 0; i < design->n_ports; i += verilog_port_width(design, i)) {
		fputs(",\n\t", out);
		verilog_declare_port(out, design, i);
	}
	fputs("\n);\n", out);
}

static bool vector_bit(const struct monitor_block *block, size_t bit)
{
	const struct scan_chains *scan = &block->scan;
	size_t shifts = bit / scan->n_chains, ring = shifts / scan->length;
	size_t place = scan->length - 1 - shifts % scan->length;
	size_t cell = place * scan->n_chains + bit % scan->n_chains;

	return cell < scan->n_cells && block->vectors[ring * scan->n_cells + cell];
}

/* In words, since some tools limit the length of a number. */
static void write_vectors(FILE *out, const struct monitor_block *block)
{
	size_t n_bits = block->n_rings * block->scan.length * block->scan.n_chains;

	fputs(",\n\t\t.VECTORS({", out);
	for (size_t n_words = 0; n_bits; n_words++) {
		size_t width = (n_bits - 1) % WORD_BITS + 1;
		unsigned int word = 0;

		for (size_t i = 0; i < width; i++)
			word = word << 1 | vector_bit(block, --n_bits);
		fprintf(out, "%s%zu'h%x%s", n_words % WORDS_A_LINE ? " " : "\n\t\t\t", width, word,
			n_bits ? "," : "})");
	}
}

static void write_parameters(FILE *out, const struct monitor_block *block)
{
	const struct block_options *options = &block->options;

	fprintf(out,
		"\t\t.PATH_RINGS(%zu), .REPLICAS(%d), .SENSORS(%zu), .SELF_TEST(%d),\n"
		"\t\t.THERMOMETER(THERMOMETER), .FUSES(FUSES), .SETTLE_CYCLES(%zu)",
		block->n_rings, options->replicas, options->n_sensors, options->n_patterns > 0,
		block->settle_cycles);
	if (options->n_patterns)
		fprintf(out, ",\n\t\t.PATTERNS(%zu), .SEED(32'h%08x), .SIGNATURE(32'h%08x)",
			options->n_patterns, block->seed, block->signature);
	if (options->replicas)
		return;
	fprintf(out, ",\n\t\t.CHAINS(%zu), .CHAIN_LENGTH(%zu)", block->scan.n_chains,
		block->scan.length);
	write_vectors(out, block);
}

/* The block's inputs from the parts that were left out. */
static void tie_off(FILE *out, const struct monitor_block *block)
{
	if (!block->options.n_sensors)
		fputs("\tassign " ADDED_PREFIX "tv_ring = 1'b0;\n", out);
	if (!block->options.n_patterns)
		fputs("\tassign {" ADDED_PREFIX "line_ring, " ADDED_PREFIX
		      "line_pulses} = 2'b00;\n",
		      out);
	if (block->options.replicas)
		fputs("\tassign " ADDED_PREFIX "scan_out = 1'b0;\n", out);
}

static void write_system_clock(FILE *out, const struct monitor_block *block)
{
	const struct netlist *design = &block->design->netlist;

	if (block->clock == NONE)
		fputs(top_reference_port(block), out);
	else
		verilog_write_port(out, &design->ports[design->inputs[design->nets[block->clock]
									      .source]]);
}

static bool is_clock_port(const struct monitor_block *block, const struct port *port)
{
	return !port->output &&
	       (port->net == block->clock || !strcmp(port->name, ADDED_PREFIX "clk"));
}

/* The clock may be one bit of a bus. */
static void connect_logic_port(FILE *out, const struct monitor_block *block, size_t first)
{
	const struct port *ports = block->logic.ports + first;
	size_t width = verilog_port_width(&block->logic, first);
	bool has_clock = false;

	for (size_t i = 0; i < width; i++)
		has_clock |= is_clock_port(block, &ports[i]);
	fputs(first ? ",\n\t\t." : "\t\t.", out);
	verilog_write_name(out, ports->bus ?: ports->name);
	fputs(has_clock && ports->bus ? "({" : "(", out);
	if (!has_clock)
		verilog_write_name(out, ports->bus ?: ports->name);
	for (size_t i = 0; has_clock && i < width; i++) {
		fputs(i ? ", " : "", out);
		if (is_clock_port(block, &ports[i]))
			fputs(ADDED_PREFIX "logic_clk", out);
		else
			verilog_write_port(out, &ports[i]);
	}
	fputs(has_clock && ports->bus ? "})" : ")", out);
}

static void write_adapter(FILE *out, const struct monitor_block *block,
			  const struct bus_adapter *adapter)
{
	fprintf(out, "\n\t%s #(.BUS_ERRORS(BUS_ERRORS)) " ADDED_PREFIX "bus (\n", adapter->module);
	fputs("\t\t.reg_write(" ADDED_PREFIX "reg_write)", out);
	connect_signals(out, register_signals + 1);
	if (block->options.wishbone)
		fprintf(out, ",\n\t\t.clk(%s),\n\t\t.rst_n(" ADDED_PREFIX "rst_n)", adapter->clock);
	connect_signals(out, adapter->signals);
	fputs("\n\t);\n", out);
}

void top_write(FILE *out, const struct monitor_block *block)
{
	const struct bus_adapter *adapter = &adapters[block->options.wishbone];
	size_t n_tv = block->options.n_sensors * RINGS_PER_SENSOR;
	const struct top_signal logic_signals[] = {
		{ "path_select", SIGNAL_WIRE, block->n_rings },
		{ "path_run", SIGNAL_WIRE, block->n_rings },
		{ "path_ring", SIGNAL_WIRE, block->n_rings },
		{ "tv_run", SIGNAL_WIRE, n_tv },
		{ "tv_ring", SIGNAL_WIRE, n_tv },
		{ "line_code", SIGNAL_WIRE, 8 },
		{ "line_run", SIGNAL_WIRE },
		{ "line_ring", SIGNAL_WIRE },
		{ "line_launch", SIGNAL_WIRE },
		{ "line_capture", SIGNAL_WIRE },
		{ "line_pulses", SIGNAL_WIRE },
		{ "logic_clk", SIGNAL_WIRE },
		{ "test_mode", SIGNAL_WIRE },
		{ "scan_enable", SIGNAL_WIRE },
		{ "scan_in", SIGNAL_WIRE, block->scan.n_chains },
		{ "scan_out", SIGNAL_WIRE, block->scan.n_chains },
		{},
	};

	write_header(out, block, adapter);
	fprintf(out, "\twire " ADDED_PREFIX "rst_n = %s%s;\n", block->options.wishbone ? "!" : "",
		adapter->reset);
	declare(out, register_signals);
	declare(out, logic_signals);
	tie_off(out, block);
	write_adapter(out, block, adapter);

	fputs("\n\tvfcal_block #(\n", out);
	write_parameters(out, block);
	fprintf(out,
		"\n\t) " ADDED_PREFIX "monitor (\n\t\t.clk(%s),\n\t\t.rst_n(" ADDED_PREFIX
		"rst_n),\n\t\t.system_clk(",
		adapter->clock);
	write_system_clock(out, block);
	fputc(')', out);
	connect_signals(out, register_signals);
	connect_signals(out, system_signals);
	connect_signals(out, logic_signals);

	fputs("\n\t);\n\n\t" LOGIC_MODULE " " LOGIC_INSTANCE " (\n", out);
	for (size_t i = 0; i < block->logic.n_ports; i += verilog_port_width(&block->logic, i))
		connect_logic_port(out, block, i);
	fputs("\n\t);\nendmodule\n", out);
}
