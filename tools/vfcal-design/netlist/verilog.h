/* SPDX-License-Identifier: GPL-2.0-only */
/* These functions read and write structural Verilog. */
#ifndef VFCAL_DESIGN_NETLIST_VERILOG_H
#define VFCAL_DESIGN_NETLIST_VERILOG_H

#include <stdio.h>

#include "vfcal-design/netlist/netlist.h"

/* Whether @text is at most one module of declarations, instances and plain assignments. */
bool verilog_is_structural(const char *text);

struct verilog_options {
	size_t n_black_boxes;
	const char *const *black_boxes; /* patterns for the names of cells, as in the shell */
	bool cut_loops; /* they are cut anyway in a netlist that has been laid out */
	bool mapped; /* the mapper wrote the text, and its attributes give the user's lines */
};

/* Read such a text into a started netlist, and finish it. */
int verilog_read(struct netlist *netlist, const char *text, const struct verilog_options *options,
		 struct message *msg);

/* The netlist need not be finished. */
void verilog_write(FILE *out, const struct netlist *netlist);
/* For another timer: with every name that a net had, but with no fill and no power pins. */
void verilog_write_timed(FILE *out, const struct netlist *netlist);
/* Escaped, if it must be. */
void verilog_write_name(FILE *out, const char *name);
void verilog_write_port(FILE *out, const struct port *port);
/* These take the first bit of a port, and stand for its whole bus. */
size_t verilog_port_width(const struct netlist *netlist, size_t first);
void verilog_declare_port(FILE *out, const struct netlist *netlist, size_t first);

#endif
