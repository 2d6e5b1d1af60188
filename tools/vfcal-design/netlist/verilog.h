/* SPDX-License-Identifier: GPL-2.0-only */
/* These functions read and write structural Verilog. */
#ifndef VFCAL_DESIGN_NETLIST_VERILOG_H
#define VFCAL_DESIGN_NETLIST_VERILOG_H

#include <stdio.h>

#include "vfcal-design/netlist/netlist.h"

/* Whether @text is at most one module of declarations, instances and plain assignments. */
bool verilog_is_structural(const char *text);

/*
 * Read such a text into a started netlist, and finish it. If @mapped, the mapper wrote the text,
 * and errors name the lines of the user's file that its attributes give.
 */
int verilog_read(struct netlist *netlist, const char *text, bool mapped, struct message *msg);

/* The netlist need not be finished. */
void verilog_write(FILE *out, const struct netlist *netlist);
/* Escaped, if it must be. */
void verilog_write_name(FILE *out, const char *name);
void verilog_write_port(FILE *out, const struct port *port);

#endif
