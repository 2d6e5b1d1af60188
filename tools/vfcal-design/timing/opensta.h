/* SPDX-License-Identifier: GPL-2.0-only */
/* This runs OpenSTA on one corner, to reduce the parasitics and to run the constraints' Tcl. */
#ifndef VFCAL_DESIGN_TIMING_OPENSTA_H
#define VFCAL_DESIGN_TIMING_OPENSTA_H

#include "vfcal-design/netlist/netlist.h"

struct opensta_job {
	const struct netlist *netlist;
	const struct corner *corner;
	const char *spef, *sdc; /* either may be NULL */
	const char *clock_port; /* is made an ideal clock if the SDC declares none; may be NULL */
	bool quiet; /* these files have been warned of before */
};

/* The texts that opensta-script.h describes. */
struct opensta_result {
	char *constraints, *delays;
};

/* The caller frees both texts, even on failure. Warnings go to standard error. */
int opensta_run(const struct opensta_job *job, struct opensta_result *result, struct message *msg);

#endif
