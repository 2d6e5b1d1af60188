/* SPDX-License-Identifier: GPL-2.0-only */
/* Read the parts of an STDF V4 file. A file that ends early keeps those that are whole. */
#ifndef VFCAL_IO_DATALOG_STDF_H
#define VFCAL_IO_DATALOG_STDF_H

#include "io/datalog.h"
#include "io/tester-file.h"

int datalog_read_stdf(struct datalog *log, struct tester_file *file, struct message *msg);

#endif
