/* SPDX-License-Identifier: GPL-2.0-only */
/* Find a CSV file's header among its titles, and the units that those state. */
#ifndef VFCAL_IO_CSV_HEADER_H
#define VFCAL_IO_CSV_HEADER_H

#include "io/csv-reader.h"

/* Read up to the header, and set up the delimiter and the columns. No header is -ENOMSG. */
int csv_header_find(struct csv_reader *csv, struct message *msg);
/* A title such as "Frequencies in GHz" speaks for the columns that state no unit. */
void csv_header_take_title_units(struct csv_reader *csv);

#endif
