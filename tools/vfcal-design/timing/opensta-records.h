/* SPDX-License-Identifier: GPL-2.0-only */
/* These functions read the records that opensta-script.h describes. They cut the text up. */
#ifndef VFCAL_DESIGN_TIMING_OPENSTA_RECORDS_H
#define VFCAL_DESIGN_TIMING_OPENSTA_RECORDS_H

#include "vfcal-design/timing/annotation.h"
#include "vfcal-design/timing/names.h"

/* Zeroed but for @rest, it is before the first record. The caller frees @words. */
struct opensta_record {
	char *rest;
	size_t n;
	char **words;
};

/* False after the last. */
bool opensta_next_record(struct opensta_record *record);
/* A port is given as in an annotation. The pin is NONE if @word names neither a pin nor a port. */
struct terminal opensta_find_end(const struct name_finder *finder, char *word, bool output);

void opensta_read_delays(struct annotation *annotation, const struct name_finder *finder,
			 char *text);

#endif
