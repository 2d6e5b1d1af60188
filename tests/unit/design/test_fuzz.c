// SPDX-License-Identifier: GPL-2.0-only
/*
 * These tests pass mutated files through every parser, and on into the timer. Each file must be
 * accepted, or refused with its name, and the sanitizers catch the rest. FUZZ_TIMES lengthens the
 * run, and FUZZ_SEED varies it.
 */
#include <stdlib.h>
#include <string.h>

#include "base/memfile.h"
#include "base/rng.h"
#include "base/util.h"
#include "tests/support/unit.h"
#include "vfcal-design/liberty/load.h"
#include "vfcal-design/liberty/write.h"
#include "vfcal-design/netlist/network.h"
#include "vfcal-design/netlist/verilog.h"
#include "vfcal-design/process/technology.h"
#include "vfcal-design/timing/sdf-read.h"
#include "vfcal-design/timing/timer.h"
#include "vfcal-design/util/source.h"

#define MAX_EDITS 3
#define MAX_PIECE 60

static const char verilog[] =
	"`timescale 1ns/1ps\n/* two bits */ module m (clk, a, \\y[0] , z);\n"
	"input clk; input [3:0] a; output \\y[0] ; output [0:1] z; wire [2:0] n; supply1 vdd;\n"
	"wire [1:0] w;\n"
	"(* keep *) NAND2 g0 (.A(a[0]), .B(a[1]), .Y(n[0])), g1 (.A(q), .B(1'b1), .Y(n[1]));\n"
	"XOR2 g2 (.A(n[0]), .B(n[1]), .Y(n[2])); // sum\n"
	"MUX2 g3 (.A(n[2]), .B(a[2]), .C(a[3]), .Y(d));\n"
	"DFFR f (.CK(clk), .RN(vdd), .D(d), .Q(q));\n"
	"INV #(1) v [1:0] (.A(a[1:0]), .Y(w), .VDD(vdd)); TAP t (.VDD(vdd));\n"
	"assign {z, \\y[0] } = {n[2:1], {1{q}}};\nendmodule\n";
static const char bench[] = "# c\nINPUT(a)\nINPUT(b)\nOUTPUT(y)\nOUTPUT(a)\nq = DFF(y)\n"
			    "n = XOR(a, b, q)\nm = NOT(n)\ny = NAND(m, a)\n";
static const char blif[] = ".model m\n.inputs a \\\n b c\n.outputs y k\n.latch y q re c 0\n"
			   ".names a b n # or\n1- 1\n-1 1\n.names n q y\n11 0\n.names k\n1\n"
			   ".gate INV A=k Y=j\n.end\n";
static const char sdf[] =
	"(DELAYFILE (DIVIDER /) (TIMESCALE 10 ps) // header\n"
	"(CELL (CELLTYPE \"m\") (INSTANCE) (DELAY (ABSOLUTE (INTERCONNECT g0/Y g2/A (1::2) ()))))\n"
	"(CELL (CELLTYPE \"XOR2\") (INSTANCE *) (DELAY (ABSOLUTE (PORT B (1))\n"
	"(COND B==1 (IOPATH (posedge A) Y (RETAIN (1)) (1:2:3) ((4) (1)))) (IOPATH B Y (2)))))\n"
	"(CELL (CELLTYPE \"DFFR\") (INSTANCE f) (TIMINGCHECK\n"
	"(SETUPHOLD (COND RN (negedge D)) (posedge CK) (3) (1)))))\n";
static const char ini[] = "version = 1\n[wear]\nwear_mv = 20 ; mV\n# none\nopp_count: 4\n";
/* What the example's library lacks. */
static const char more_liberty[] =
	"default_wire_load : w; wire_load (w) { capacitance : 0.2; resistance : 0.01; slope : 2;\n"
	"fanout_length (1, 3); fanout_length (4, 9); }\n"
	"cell (L) { latch (IQ, IQN) { enable : G; } bus (D) { } }\n"
	"VDD = 1.1; type (b) { bit_from : 1 bit_to : 0 } cell (M) { area : 2 * (VDD + 1);\n"
	"bus (Q) { bus_type : b; direction : inout; pin (Q[0]) { capacitance : 1; }\n"
	"timing () { related_pin : Q; cell_rise (scalar) { values (1); } } } }\n"
	"cell (W) { pg_pin (VDD) { } leakage_power () { when : \"A\"; value : 2; }\n"
	"pin (A, B) { direction : input; rise_capacitance_range (1, 2); }\n"
	"pin (Y) { direction : output; function : \"A' B + 0\"; timing () { related_pin : \"A B\";\n"
	"when : \"!B\"; cell_rise (delay) { index_1 (\"1, 2\"); \\\n"
	"values (\"1, 2, 3\", \"4, 5, 6\"); } } } } }\n";

static char *liberty;
static struct library good;

static size_t below(struct rng *rng, size_t n)
{
	return rng_next(rng) % n;
}

/* Replace a piece of @text with nothing, a byte, a telling word, or another piece. */
static char *mutate(struct rng *rng, char *text)
{
	static const char *const words[] = { "(",   ")",	   "{",	   "}",	 "\"",
					     "\\",  ";",	   ",",	   "/*", "\n",
					     "[",   "'",	   "-1",   "0",	 "1e308",
					     "nan", "99999999999", "1'bx", "IQ", "1e14" };
	size_t length = strlen(text), at = below(rng, length + 1), kind = below(rng, 5);
	size_t cut = strnlen(text + at, below(rng, kind ? 4 : MAX_PIECE));
	char byte[] = { (char)(1 + below(rng, 255)), 0 }, *result;
	const char *const pieces[] = { "", byte, words[below(rng, ARRAY_SIZE(words))],
				       text + below(rng, length + 1), "" };

	if (kind == 4 && !below(rng, 8))
		cut = length - at;
	result = xasprintf("%.*s%.*s%s", (int)at, text, (int)below(rng, MAX_PIECE) + 1,
			   pieces[kind], text + at + cut);
	free(text);
	return result;
}

static int time_verilog(const struct library *library, const char *text, struct message *msg)
{
	struct netlist netlist;
	struct timing timing;
	struct graph graph;
	struct memfile memfile;
	int err;

	netlist_start(&netlist, library, "fuzz", "");
	err = verilog_read(&netlist, text, &(struct verilog_options){}, msg);
	if (!err) {
		graph_build(&graph, &netlist);
		timing_run(&timing, &graph, library->corners);
		verilog_write(memfile_open(&memfile), &netlist);
		free(memfile_close(&memfile));
		timing_free(&timing);
		graph_free(&graph);
	}
	netlist_free(&netlist);
	return err;
}

static int try_verilog(char *text, struct message *msg)
{
	verilog_is_structural(text);
	return time_verilog(&good, text, msg);
}

static int try_liberty(char *text, struct message *msg)
{
	const char *path = unit_file("fuzz", text);
	struct library library;
	struct memfile memfile;
	int err = library_load(&library, &path, 1, msg);

	if (err)
		return err;
	liberty_write(memfile_open(&memfile), library.corners);
	free(memfile_close(&memfile));
	err = time_verilog(&library, verilog, msg);
	library_free(&library);
	return err;
}

static int try_network(int (*read)(struct network *, char *, struct message *), char *text,
		       struct message *msg)
{
	struct network network = { "fuzz", "m", &good };
	struct memfile memfile;
	int err = read(&network, text, msg) ?: network_check(&network, msg);

	if (!err) {
		network_write(memfile_open(&memfile), &network);
		free(memfile_close(&memfile));
	}
	network_free(&network);
	return err;
}

static int try_bench(char *text, struct message *msg)
{
	return try_network(bench_read, text, msg);
}

static int try_blif(char *text, struct message *msg)
{
	return try_network(blif_read, text, msg);
}

static int try_sdf(char *text, struct message *msg)
{
	struct annotation annotation;
	struct name_finder finder;
	struct netlist netlist;
	struct timing timing;
	struct graph graph;
	int err;

	netlist_start(&netlist, &good, "m.v", "");
	assert_int_equal(verilog_read(&netlist, verilog, &(struct verilog_options){}, msg), 0);
	graph_build(&graph, &netlist);
	name_finder_init(&finder, &netlist);
	annotation_init(&annotation, &graph);
	err = sdf_read(&annotation, &finder, "fuzz", text, msg);
	timing_run_annotated(&timing, &annotation, graph.constraints, good.corners);
	timing_free(&timing);
	annotation_free(&annotation);
	name_finder_free(&finder);
	graph_free(&graph);
	netlist_free(&netlist);
	return err;
}

static int try_technology(char *text, struct message *msg)
{
	struct technology technology;

	return technology_load(&technology, unit_file("fuzz", text), msg);
}

static void try_mutations(const char *seed, int (*try)(char *, struct message *), size_t rounds)
{
	struct rng rng = { strtoull(getenv("FUZZ_SEED") ?: "1", NULL, 10) };
	size_t n_refused = 0;

	rounds *= strtoul(getenv("FUZZ_TIMES") ?: "1", NULL, 10);
	for (size_t round = 0; round < rounds; round++) {
		char *text = xstrdup(seed);
		struct message msg = {};

		for (size_t n = round ? 1 + below(&rng, MAX_EDITS) : 0; n; n--)
			text = mutate(&rng, text);
		if (try(text, &msg)) {
			if (!round || strncmp(msg.text, "fuzz:", 5) != 0)
				fail_msg("round %zu: %s", round, msg.text);
			n_refused++;
		}
		free(text);
	}
	/* Mutations that all pass, or all fail, would try little. */
	assert_in_range(n_refused, rounds / 10, rounds - rounds / 50);
}

static void test_liberty(void **state)
{
	try_mutations(liberty, try_liberty, 600);
}

static void test_verilog(void **state)
{
	try_mutations(verilog, try_verilog, 4000);
}

static void test_bench(void **state)
{
	try_mutations(bench, try_bench, 2000);
}

static void test_blif(void **state)
{
	try_mutations(blif, try_blif, 2000);
}

static void test_sdf(void **state)
{
	try_mutations(sdf, try_sdf, 1500);
}

static void test_technology(void **state)
{
	try_mutations(ini, try_technology, 500);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_liberty),	   cmocka_unit_test(test_verilog),
		cmocka_unit_test(test_bench),	   cmocka_unit_test(test_blif),
		cmocka_unit_test(test_technology), cmocka_unit_test(test_sdf),
	};
	char *path = xasprintf("%s/examples/design/liberty/example_1p1v_40c.lib", argv[1]), *text;
	struct message msg;
	int failed;

	if (library_load(&good, (const char *[]){ path }, 1, &msg) ||
	    source_read(path, &text, &msg))
		abort();
	liberty = xasprintf("%.*s%s", (int)(strrchr(text, '}') - text), text, more_liberty);
	failed = cmocka_run_group_tests(tests, NULL, NULL);
	library_free(&good);
	free(liberty);
	free(text);
	free(path);
	return failed;
}
