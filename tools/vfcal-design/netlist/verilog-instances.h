/* SPDX-License-Identifier: GPL-2.0-only */
/* This reads a statement of structural Verilog that makes instances of one cell. */
#ifndef VFCAL_DESIGN_NETLIST_VERILOG_INSTANCES_H
#define VFCAL_DESIGN_NETLIST_VERILOG_INSTANCES_H

#include "vfcal-design/netlist/verilog-parser.h"

/* The token is the cell's name. Stops before the semicolon. */
void verilog_read_instances(struct verilog_parser *p);

#endif
