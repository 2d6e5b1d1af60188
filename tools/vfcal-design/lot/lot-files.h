/* SPDX-License-Identifier: GPL-2.0-only */
/* These functions write the CSV files of a virtual lot. */
#ifndef VFCAL_DESIGN_LOT_LOT_FILES_H
#define VFCAL_DESIGN_LOT_LOT_FILES_H

#include "vfcal-design/lot/stock-table.h"

/* lot.csv, field.csv and field-truth.csv: new chips, as a tester reads them. */
int lot_files_write_tester(const struct lot_simulation *simulation, size_t n_chips,
			   const char *folder, struct message *msg);
/* chips/, short-chip.csv and opp.csv: what the emulator replays. */
int lot_files_write_board(const struct lot_simulation *simulation, const struct stock_table *stock,
			  const char *folder, struct message *msg);

#endif
