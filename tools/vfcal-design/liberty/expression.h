/* SPDX-License-Identifier: GPL-2.0-only */
/* These functions parse and print Liberty's Boolean expressions. */
#ifndef VFCAL_DESIGN_LIBERTY_EXPRESSION_H
#define VFCAL_DESIGN_LIBERTY_EXPRESSION_H

#include <stdio.h>

#include "base/message.h"
#include "vfcal-design/liberty/logic.h"

struct expression_scope {
	const char *variables[LOGIC_VARIABLES]; /* NULL where unused */
	const char *inverted_state; /* or NULL */
};

/* -EINVAL for bad syntax; -ENOENT for a name outside @scope; -E2BIG past the limits. */
int expression_parse(const struct logic **logic, struct pool *pool, const char *text,
		     const struct expression_scope *scope, struct message *msg);

/* As a sum of products that both Liberty and Verilog read. */
void expression_print(FILE *out, const struct logic *logic, const char *const *variables);

#endif
