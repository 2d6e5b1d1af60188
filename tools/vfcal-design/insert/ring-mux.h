/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Closing paths into rings. A tap gates the path's end, and a joint lets that in at its first gate.
 * The vector holds the path's source at a known level, so most joints are half a multiplexer:
 * an AND if that level is 1, an OR if it is 0.
 */
#ifndef VFCAL_DESIGN_INSERT_RING_MUX_H
#define VFCAL_DESIGN_INSERT_RING_MUX_H

#include "vfcal-design/insert/gate-builder.h"
#include "vfcal-design/rings/selection.h"

enum joint_kind {
	JOINT_MERGED, /* the first gate gains an input */
	JOINT_SPLIT, /* the same with its complement, and an inverter after that */
	JOINT_CELL, /* an AND or OR cell before it */
	JOINT_PAIR, /* a NAND or NOR and an inverter before it */
	JOINT_MUX_CELL, /* these two need no level */
	JOINT_MUX_GATES,
	JOINT_KINDS,
};

struct joint {
	enum joint_kind kind;
	int level; /* or ANY_LEVEL */
};

/* For the first @n of the chosen rings. */
struct joints {
	size_t n;
	struct joint of[MAX_RINGS];
};

const char *joint_name(struct joint joint);

/*
 * Ring i runs while @enables[i] is set, and @taps[i] is then its oscillation and otherwise 0.
 * If @enables is NULL, all are off and the loops are cut, which leaves a netlist that can be timed.
 * Fails if the library lacks a cell.
 */
bool joints_build(struct builder *builder, const struct selection *selection,
		  const struct joints *joints, const struct literal *enables, struct literal *taps);

#endif
