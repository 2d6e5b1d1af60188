/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This models a driver on a resistive wire as sign-off timers do (Dartu, Menezes and Pileggi). The
 * driver is a ramp behind a resistance, fitted to the first half of the edge that the table gives.
 * The wire shields part of the load, which shortens the delay. The tail of the edge is
 * exponential, so its slew is longer than the table's.
 */
#ifndef VFCAL_DESIGN_TIMING_DRIVER_WAVEFORM_H
#define VFCAL_DESIGN_TIMING_DRIVER_WAVEFORM_H

#include "vfcal-design/liberty/library.h"

#define WAVEFORM_POINTS 48

/* The ramp's length over the driver's time constant, both as shares of the table's slew. */
struct waveform {
	struct thresholds at;
	double step_slew; /* of a step behind a time constant, in those */
	double share[WAVEFORM_POINTS], ramp[WAVEFORM_POINTS];
};

/* A capacitance at the driver, and another behind a resistance. */
struct pi_load {
	float near_ff, kohm, far_ff;
};

struct driven_edge {
	double delay_ps, slew_ps;
};

void waveform_init(struct waveform *waveform, const struct thresholds *thresholds);
/* @waveform is that of @edge, and is not used if the load has no resistance. */
struct driven_edge waveform_drive(const struct waveform *waveform, const struct arc *arc,
				  enum signal_edge edge, double input_slew_ps, struct pi_load load);
/* The same edge at the end of a wire with the time constant @elmore_ps. */
struct driven_edge waveform_carry(const struct waveform *waveform, double slew_ps,
				  double elmore_ps);

#endif
