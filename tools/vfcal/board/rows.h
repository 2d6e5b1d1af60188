/* SPDX-License-Identifier: GPL-2.0-only */
/* Write the readings of several domains as one table, with the columns that vfcal itself reads. */
#ifndef VFCAL_VFCAL_BOARD_ROWS_H
#define VFCAL_VFCAL_BOARD_ROWS_H

#include "vfcal/board/session.h"

enum rows_kind {
	ROWS_OF_FIELD,
	ROWS_OF_LOT, /* with an empty fmax_mhz */
	ROWS_OF_LOG, /* with a time and a powered time after the chip */
};

struct rows {
	struct table_writer *writer;
	struct layout layout; /* of all the domains together */
	size_t first_value;
	struct value_name names[MAX_VALUES];
	struct table_column columns[5 + MAX_VALUES];
};

/* Close rows->writer when done. */
void rows_open(struct rows *rows, FILE *out, enum format format, const struct session *session,
	       enum rows_kind kind);
/* End a row that has its chip, and any time. @values follow @own. */
void rows_put(struct rows *rows, const struct layout *own, double voltage_v, double temperature_c,
	      const double *values);

/* Add each domain's last sweep to the lot that --lot names. */
int lot_rows_add(const struct cli *cli, const struct session *session, struct message *msg);

#endif
