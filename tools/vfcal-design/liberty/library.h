/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This is a cell library at all its corners, in ps, fF, fJ and nW whatever units its files use.
 * Every corner has the same cells and pins under the same numbers, with the same functions.
 */
#ifndef VFCAL_DESIGN_LIBERTY_LIBRARY_H
#define VFCAL_DESIGN_LIBERTY_LIBRARY_H

#include "base/message.h"
#include "vfcal-design/liberty/logic.h"
#include "vfcal-design/liberty/lut.h"
#include "vfcal-design/util/name-map.h"

#define CELL_MAX_PINS LOGIC_STATE
#define LIBRARY_MAX_FILES 256

enum signal_edge { RISE, FALL };

enum arc_kind { ARC_LOGIC, ARC_CLOCK, ARC_SETUP };

/* Arcs belong to the pin that they reach. Hold, reset and three-state arcs are left out. */
struct arc {
	enum arc_kind kind;
	unsigned int from;
	bool same, opposite; /* which edge of @from makes an edge here; both if non-unate */
	bool falling_clock;
	const struct logic *when; /* or NULL */
	const struct lut *delay_ps[2], *slew_ps[2]; /* by this pin's edge; NULL if absent */
};

/* An internal_power group: the energy of one edge of its pin. */
struct energy {
	unsigned int from; /* the related pin, or NONE */
	const struct logic *when; /* or NULL */
	const struct lut *fj[2]; /* by this pin's edge, over @from's slew and this pin's load */
};

struct leakage {
	const struct logic *when;
	double nw;
};

struct pin {
	const char *name;
	bool output;
	double load_ff[2]; /* by edge */
	double worst_load_ff[2]; /* the top of its range, for timing */
	const struct logic *function; /* of an output */
	size_t n_arcs, n_energies;
	struct arc *arcs;
	struct energy *energies;
};

struct cell {
	const char *name, *file;
	unsigned int line;
	/* Why a netlist may not hold it, as in "is a latch"; or NULL. Such a cell has no pins. */
	const char *unsupported;
	bool dont_use;
	double area, leakage_nw;
	size_t n_pins, n_inputs; /* inputs come first; both kinds are sorted by name */
	struct pin *pins;
	size_t n_supplies; /* power and ground pins, which netlists may connect */
	const char **supplies;
	size_t n_leakages;
	struct leakage *leakages;
	/* A flip-flop has the first two, and its outputs are functions of LOGIC_STATE. */
	const struct logic *next_state, *clock, *clear, *preset;
};

/* Where an edge's slew and delay are measured, as shares of the swing. */
struct thresholds {
	double low, middle, high;
	double derate; /* a table's slew times this is the time from @low to @high */
};

struct corner {
	const char *name, *file;
	const char *process; /* as far as the name and nom_process tell; may be "" */
	double voltage_v, temperature_c;
	struct thresholds thresholds[2]; /* by edge */
	const struct lut *wire_ff, *wire_kohm; /* over fanout: the default wire load, or NULL */
	size_t n_cells;
	struct cell *cells; /* sorted by name */
};

struct library {
	size_t n_corners;
	struct corner *corners; /* by process, temperature and voltage */
	bool has_leakage, has_energy;
	struct name_map cell_names;
	struct pool pool;
};

void library_free(struct library *library);

/* These give NONE if there is no such thing. */
uint32_t library_find(const struct library *library, const char *cell_name);
uint32_t cell_find(const struct cell *cell, const char *pin_name);

bool arc_joins(const struct arc *arc, enum signal_edge from, enum signal_edge to);
/* The mean over its arcs, driving three of its own inputs; 0 if it has none. */
double cell_typical_delay_ps(const struct cell *cell);

#endif
