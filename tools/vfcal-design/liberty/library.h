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

/* The first is for a cell with functions, and the second for an opaque one. */
#define CELL_MAX_PINS LOGIC_STATE
#define MACRO_MAX_PINS 8192
#define LIBRARY_MAX_FILES 256

enum signal_edge { RISE, FALL };

/* Recovery counts as setup, and removal as hold. */
enum arc_kind { ARC_LOGIC, ARC_CLOCK, ARC_SETUP, ARC_HOLD };

/* Arcs belong to the pin that they reach. Those from a reset or a set are left out. */
struct arc {
	enum arc_kind kind;
	unsigned int from;
	bool same, opposite; /* which edge of @from makes an edge here; both if non-unate */
	bool three_state; /* then @same means that @from rises, and @opposite that it falls */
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
	const char *name; /* "A" or "A[3]" */
	const char *bus; /* "A" if it is part of a bus; else NULL */
	unsigned int place, width; /* in its bus, from the left */
	bool output;
	bool inout; /* such a pin is listed twice, as an input and as an output */
	bool three_state;
	double max_load_ff, max_slew_ps, max_fanout; /* INFINITY if the library sets no limit */
	double fanout_load; /* what an input counts for in its driver's max_fanout */
	double load_ff[2]; /* by edge */
	double worst_load_ff[2]; /* the top of its range, for timing */
	const struct logic *function; /* of an output, unless the cell is opaque */
	size_t n_arcs, n_energies;
	struct arc *arcs;
	struct energy *energies;
};

struct cell {
	const char *name, *file;
	unsigned int line;
	/* Why a netlist may not hold it, as a sentence; or NULL. Such a cell has no pins. */
	const char *unsupported;
	bool opaque; /* a macro, pad or three-state cell: it has timing, but no functions */
	bool latch; /* @next_state is its data, and @clock its enable */
	bool dont_use; /* also set for clock gates and opaque cells */
	double area, leakage_nw;
	size_t n_pins, n_inputs; /* inputs come first; both kinds are sorted by name */
	struct pin *pins;
	size_t n_supplies; /* power and ground pins, which netlists may connect */
	const char **supplies;
	size_t n_leakages;
	struct leakage *leakages;
	/* A flip-flop has the first two, and its outputs are functions of LOGIC_STATE. */
	const struct logic *next_state, *clock, *clear, *preset;
	const struct logic *scan_enable; /* a scan flip-flop shifts while this holds; else NULL */
};

/* Where an edge's slew and delay are measured, as shares of the swing. */
struct thresholds {
	double low, middle, high;
	double derate; /* a table's slew times this is the time from @low to @high */
};

struct corner {
	const char *name, *file;
	size_t n_files;
	const char **files; /* all that make it up; the first is @file */
	size_t given; /* its place among the corners, in the order in which they were given */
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

/* Mark as dont_use the cells that these shell patterns name. Fails if one names none. */
int library_bar(struct library *library, const char *const *patterns, size_t n,
		struct message *msg);

/* These give NONE if there is no such thing. */
uint32_t library_find(const struct library *library, const char *cell_name);
uint32_t cell_find(const struct cell *cell, const char *pin_name);

/* Whether @pin_name is one of its power pins, or is called as those usually are. */
bool cell_is_supply(const struct cell *cell, const char *pin_name);
bool is_supply_name(const char *name);

bool arc_joins(const struct arc *arc, enum signal_edge from, enum signal_edge to);
/* The mean over its arcs, driving three of its own inputs; 0 if it has none. */
double cell_typical_delay_ps(const struct cell *cell);

#endif
