/* SPDX-License-Identifier: GPL-2.0-only */
/* Read a CSV file of readings: a tidy table, or a wide or a long datalog. */
#ifndef VFCAL_IO_DATALOG_CSV_H
#define VFCAL_IO_DATALOG_CSV_H

#include "io/datalog.h"
#include "io/tester-file.h"

int datalog_read_csv(struct datalog *log, struct tester_file *file, struct message *msg);

#endif
