/* SPDX-License-Identifier: GPL-2.0-only */
/* Every back end, real or simulated, presents a voltage domain through this one interface. */
#ifndef VFCAL_BOARD_BOARD_H
#define VFCAL_BOARD_BOARD_H

#include "base/message.h"
#include "model/domain.h"
#include "store/config.h"

/* A PWM regulator works its report out from a duty cycle, so it is this inexact. */
#define BOARD_RAIL_ROUNDING_V 0.001
#define BOARD_RAIL_MOVES "the rail keeps moving during measurements"

struct board;

struct board_status {
	struct vfcal_plan plan; /* in force; it has no bands at stock */
	enum vfcal_cause cause; /* why it has none */
	bool in_band;
	int target_uv[VFCAL_MAX_OPPS];
	int cap_khz, stock_cap_khz; /* now, and whenever no band is in force; 0 is none */
	int rail_uv; /* what the regulator reports, which is seldom a measurement; or 0 */
	char rail_check[8]; /* what confirms a raise: "ring" or "none"; empty if not known */
	int clock_khz, lease_s;
	int rail_delays; /* how often the regulator has been late */
	double temperature_c;
	struct message refusal; /* why the driver does not steer the domain; or empty */
};

/* A board that only reads has no hold, commit or cap_stock. It may lose them at a status. */
struct board_ops {
	/* Since boot, suspend included. */
	double (*uptime_s)(struct board *board);
	void (*pause)(struct board *board, double span_s);
	int (*status)(struct board *board, struct board_status *status, struct message *msg);
	/* Fill in what the instruments read now. -EAGAIN: the rail moved meanwhile. */
	int (*read)(struct board *board, struct sample *sample, struct message *msg);
	/* Park at the lowest OPP, with the rail at @uv or above; 0 lets go. */
	int (*hold)(struct board *board, int uv, struct message *msg);
	/* A @plan with no bands is stock. */
	int (*commit)(struct board *board, const struct vfcal_plan *plan, struct message *msg);
	int (*cap_stock)(struct board *board, int khz, struct message *msg);
	/* Optional: a descriptor that polls POLLPRI, until the next status, when a plan ends. */
	int (*watch_fd)(struct board *board);
	void (*close)(struct board *board);
};

struct board {
	const struct board_ops *ops;
	struct domain domain;
	bool simulated;
};

#define MAX_BOARDS 8

struct boards {
	size_t n;
	struct board *at[MAX_BOARDS];
	struct message trouble; /* why a device is not among them; or empty */
};

/* For boards that live in real time. */
double board_real_uptime_s(struct board *board);
void board_real_pause(struct board *board, double span_s);

/* A sample with no values. */
void sample_clear(struct sample *sample);
/* Number the rings of a board's layout from 0. */
void board_set_layout(struct board *board, size_t n_paths, size_t n_sensors);
/* For a regulator of which only the step is known, or 0. The floor is taken to be on it. */
void board_set_rail_step(struct board *board, int step_uv);

#endif
