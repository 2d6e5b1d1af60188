/* SPDX-License-Identifier: GPL-2.0-only */
/* These are the files that a design is read from, and what the user says about reading them. */
#ifndef VFCAL_DESIGN_NETLIST_SOURCES_H
#define VFCAL_DESIGN_NETLIST_SOURCES_H

#include <stdbool.h>
#include <stddef.h>

struct netlist_sources {
	size_t n_files, n_includes, n_defines, n_black_boxes;
	const char *const *files;
	const char *const *includes; /* folders */
	const char *const *defines; /* "NAME" or "NAME=TEXT" */
	const char *const *black_boxes; /* patterns for the names of cells */
	const char *top; /* or NULL to find it */
	bool cut_loops;
};

#endif
