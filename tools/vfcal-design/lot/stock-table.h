/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This makes the stock OPP table. Each voltage is just enough for the worst chip, at its worst
 * temperature, at the end of its life.
 */
#ifndef VFCAL_DESIGN_LOT_STOCK_TABLE_H
#define VFCAL_DESIGN_LOT_STOCK_TABLE_H

#include "vfcal-design/lot/simulation.h"

#define STOCK_MAX_OPPS 16

struct stock_opp {
	double frequency_mhz, voltage_v;
	double new_v, old_v; /* what the median chip needs by the same rule, new and worn */
};

/* The chips are numbers in CHIPS_STOCK. */
struct stock_table {
	size_t n;
	struct stock_opp opps[STOCK_MAX_OPPS];
	size_t fast, typical, slow, wearing;
};

int stock_table_make(struct stock_table *stock, const struct lot_simulation *simulation,
		     struct message *msg);
/* Whether every OPP holds for @chip at that age. */
bool stock_table_serves(const struct stock_table *stock, const struct lot_simulation *simulation,
			struct virtual_chip *chip, double age_years);

#endif
