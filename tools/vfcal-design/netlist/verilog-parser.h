/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The parts of the structural Verilog reader share this state, and these functions for reading
 * tokens and expressions. The first error stays, and ends all loops.
 */
#ifndef VFCAL_DESIGN_NETLIST_VERILOG_PARSER_H
#define VFCAL_DESIGN_NETLIST_VERILOG_PARSER_H

#include "vfcal-design/netlist/verilog-lexer.h"
#include "vfcal-design/netlist/verilog-wires.h"
#include "vfcal-design/netlist/verilog.h"

/* Until the module ends, the netlist's connections hold bits, not nets. */
struct verilog_parser {
	struct verilog_lexer lexer;
	struct netlist *netlist;
	const struct verilog_options *options;
	struct wires wires;
	size_t n_ports, n_bits;
	const char **ports;
	uint32_t *bits; /* of the expressions being read, leftmost first */
	struct connection *connections; /* of the instance being read */
	unsigned int origin, header_line;
	unsigned int instance_line; /* if not 0, errors name this */
	int err;
	struct message *msg;
};

unsigned int parser_line(const struct verilog_parser *p);
void parser_fail(struct verilog_parser *p, const char *format, ...)
	__attribute__((format(printf, 2, 3)));
void parser_fail_expected(struct verilog_parser *p, const char *what);

bool parser_take(struct verilog_parser *p, const char *text);
void parser_need(struct verilog_parser *p, const char *sign);
/* Fails unless the token is a name. */
bool parser_at_name(struct verilog_parser *p, const char *what);
const char *parser_keep_name(struct verilog_parser *p);
int parser_read_index(struct verilog_parser *p);
/* Step over a delay or a list of parameters, if there is one. */
void parser_skip_delay(struct verilog_parser *p);

const struct wire *parser_declare(struct verilog_parser *p, struct wire declared);
/* These push bits. */
void parser_read_wire(struct verilog_parser *p);
void parser_read_expression(struct verilog_parser *p, int depth);

#endif
