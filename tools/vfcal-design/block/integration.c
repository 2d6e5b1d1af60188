// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/block/integration.h"

#include <math.h>
#include <string.h>

#include "base/util.h"
#include "driver/regs.h"
#include "vfcal-design/block/top.h"

/* The test clock must be able to fail the self-test on a chip that is faster than any corner. */
#define TEST_CLOCK_SHARE 0.75

/* Not every timer takes a case on a hierarchical pin, so it goes on the cells that read it. */
static void write_case(FILE *out, const struct monitor_block *block, const char *signal,
		       const char *level)
{
	const struct netlist *logic = &block->logic;

	for (const struct port *port = logic->ports; port < logic->ports + logic->n_ports; port++) {
		if (strcmp(port->bus ?: port->name, signal) != 0)
			continue;
		for (size_t gate = block->part_ends[PART_DESIGN]; gate < logic->n_gates; gate++) {
			const struct cell *cell = netlist_cell(logic, gate);

			for (size_t pin = 0; pin < cell->n_inputs; pin++)
				if (logic->gates[gate].nets[pin] == port->net)
					fprintf(out,
						"set_case_analysis %s [get_pins {" LOGIC_INSTANCE
						"/%s/%s}]\n",
						level, logic->gates[gate].name,
						cell->pins[pin].name);
		}
	}
}

static void write_clock(FILE *out, const char *name, const char *port, double period_ps)
{
	fprintf(out,
		"create_clock -name %s -period [expr {%.6g * $vfcal_ns}] [get_ports %s]\n"
		"set_clock_groups -asynchronous -name %s -group [get_clocks %s]\n",
		name, period_ps / 1e3, port, name, name);
}

void integration_write_sdc(FILE *out, const struct monitor_block *block)
{
	static const char *const idle[] = {
		ADDED_PREFIX "path_select", ADDED_PREFIX "path_run",	ADDED_PREFIX "tv_run",
		ADDED_PREFIX "line_run",    ADDED_PREFIX "line_launch", ADDED_PREFIX "line_capture"
	};
	double fastest_ps = INFINITY;

	fputs("# By vfcal-design insert. Read it after the design's own constraints.\n"
	      "\n# If the library does not count in ns, set this first to its units in 1 ns.\n"
	      "if {![info exists vfcal_ns]} { set vfcal_ns 1 }\n"
	      "# Set this first to 1 for the second mode, which checks the scan chains' hold.\n"
	      "if {![info exists vfcal_shift]} { set vfcal_shift 0 }\n"
	      "\n# Every crossing has a synchroniser, or is read at rest.\n"
	      "# The counter's stages clock each other: give them no clock tree.\n",
	      out);
	write_clock(out, "vfcal_reference", top_reference_port(block),
		    1e6 / block->readout->reference_mhz);
	for (size_t corner = 0; corner < block->design->library.n_corners; corner++)
		fastest_ps = fmin(fastest_ps, block->readings[corner].self_test_ps);
	if (block->options.n_patterns)
		write_clock(out, "vfcal_test", ADDED_PREFIX "test_clk",
			    fmax(TEST_CLOCK_SHARE * fastest_ps, VFCAL_PERIOD_STEP_PS));
	fputs("\n# The rings and the line are at rest, which opens every loop.\n", out);
	for (size_t i = 0; i < ARRAY_SIZE(idle); i++)
		write_case(out, block, idle[i], "0");
	write_case(out, block, ADDED_PREFIX "test_mode", "$vfcal_shift");
	write_case(out, block, ADDED_PREFIX "scan_enable", "$vfcal_shift");
	fputs("\n# The loops, the line and the ballast look useless to an optimiser.\n"
	      "if {[llength [info commands set_dont_touch]]} {\n"
	      "    foreach part {tap joint hold ring replica tv line} {\n"
	      "        set cells [get_cells -quiet " LOGIC_INSTANCE "/" ADDED_PREFIX "${part}*]\n"
	      "        if {[llength $cells]} { set_dont_touch $cells }\n"
	      "    }\n}\n",
	      out);
}

void integration_write_dts(FILE *out, const struct monitor_block *block)
{
	fprintf(out,
		"// By vfcal-design insert. Put in the block's address on your bus.\n"
		"/ {\n"
		"\tvfcal_reference: clock-vfcal {\n"
		"\t\tcompatible = \"fixed-clock\";\n"
		"\t\t#clock-cells = <0>;\n"
		"\t\tclock-frequency = <%.0f>;\n"
		"\t};\n\n"
		"\tvfcal_monitor: monitor@b000000 {\n"
		"\t\tcompatible = \"vfcal,monitor-v%d\";\n"
		"\t\treg = <0x0b000000 0x1000>;\n"
		"\t\tclocks = <&vfcal_reference>;\n"
		"\t\tclock-names = \"ref\";\n"
		"\t\t// Add interrupts for vfcal_irq, or the block is polled.\n"
		"\t\t// Add cpus and vfcal,floor-microvolt, or it is only read.\n"
		"\t};\n"
		"};\n",
		1e6 * block->readout->reference_mhz, VFCAL_VERSION_VALUE);
}
