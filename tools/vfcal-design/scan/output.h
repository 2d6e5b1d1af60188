/* SPDX-License-Identifier: GPL-2.0 */
/* Output that is built in memory, so that its file is replaced whole or not at all. */
#ifndef VFCAL_VFCAL_DESIGN_SCAN_OUTPUT_H
#define VFCAL_VFCAL_DESIGN_SCAN_OUTPUT_H

#include <stdio.h>

#include "base/diag.h"

struct output {
	FILE *stream;
	char *text;
	size_t length;
};

void output_open(struct output *output);
/* Closes the output, whatever the result. */
int output_save(struct output *output, const char *path, struct diag *diag);

/* A line on standard error, about how the answer came about. */
void output_note(const char *format, ...) __attribute__((format(printf, 1, 2)));

#endif
