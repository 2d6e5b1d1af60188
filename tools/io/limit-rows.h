/* SPDX-License-Identifier: GPL-2.0-only */
/* A datalog has rows of limits, test numbers and statistics among its parts. */
#ifndef VFCAL_IO_LIMIT_ROWS_H
#define VFCAL_IO_LIMIT_ROWS_H

#include <stdbool.h>

/* Is @text the label of such a row, as "LimitL" and "Std. dev." are? */
bool limit_row_has_label(const char *text, bool is_wide, bool follows_one);

#endif
