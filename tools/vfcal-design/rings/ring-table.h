/* SPDX-License-Identifier: GPL-2.0-only */
/* These functions print the chosen rings, and the Fmax error against their number. */
#ifndef VFCAL_DESIGN_RINGS_RING_TABLE_H
#define VFCAL_DESIGN_RINGS_RING_TABLE_H

#include "vfcal-design/rings/selection.h"

/* A row for each ring; its errors are those of the rings up to and including it. */
void ring_table_print(FILE *out, enum format format, const struct ring_selection *selection);
/* A row for each number of rings, chosen afresh from the candidates. */
void ring_table_print_curve(FILE *out, enum format format, const struct ring_selection *selection);

#endif
