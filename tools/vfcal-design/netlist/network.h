/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A network is unmapped logic from a .bench or BLIF file. We read those files ourselves, because
 * Yosys names no line for a loop or a missing signal, and gives their flip-flops no clock.
 */
#ifndef VFCAL_DESIGN_NETLIST_NETWORK_H
#define VFCAL_DESIGN_NETLIST_NETWORK_H

#include <stdbool.h>
#include <stdio.h>

#include "base/message.h"
#include "vfcal-design/liberty/library.h"

#define NETWORK_MAX_FANIN 1024

enum signal_kind { SIGNAL_UNDRIVEN, SIGNAL_INPUT, SIGNAL_FLOP, SIGNAL_LOGIC, SIGNAL_CELL };

struct signal {
	const char *name;
	unsigned int line; /* where it is driven; until then, where it was first read */
	enum signal_kind kind;
	bool output;
	size_t n_reads;
	const uint32_t *reads; /* of a flip-flop: its data, then its clock if it names one */
	const char *cover; /* of logic: rows as in BLIF; of a cell's first output: its .gate */
};

/* Zeroed but for the first three, it is empty. */
struct network {
	const char *file, *name;
	const struct library *library; /* for .gate; may be NULL */
	size_t n;
	struct signal *signals;
	struct name_map names;
	struct pool pool;
};

/* These cut @text up. */
int bench_read(struct network *network, char *text, struct message *msg);
int blif_read(struct network *network, char *text, struct message *msg);

/* The number of the signal called @name, which is added if it is new. */
uint32_t network_signal(struct network *network, const char *name, unsigned int line);
void network_add_output(struct network *network, const char *name, unsigned int line);
/* Drive the signal that @how names. Its list of reads is copied. */
int network_drive(struct network *network, const struct signal *how, struct message *msg);

int network_check(const struct network *network, struct message *msg);
/* As BLIF in which every flip-flop has a clock, and no port is both input and output. */
void network_write(FILE *out, struct network *network);
void network_free(struct network *network);

#endif
