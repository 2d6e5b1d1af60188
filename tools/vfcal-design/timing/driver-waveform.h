/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This models a driver on a resistive wire as sign-off timers do (Dartu, Menezes and Pileggi). The
 * driver is a ramp behind a resistance, fitted to the first half of the edge that the table gives.
 * The tail of the edge is exponential, so its slew is longer than the table's.
 */
#ifndef VFCAL_DESIGN_TIMING_DRIVER_WAVEFORM_H
#define VFCAL_DESIGN_TIMING_DRIVER_WAVEFORM_H

#include "vfcal-design/liberty/library.h"

#define WAVEFORM_POINTS 48

/* How much slower, over the driver's time constant as a share of the table's slew. */
struct waveform {
	double share[WAVEFORM_POINTS], stretch[WAVEFORM_POINTS];
};

void waveform_init(struct waveform *waveform, const struct thresholds *thresholds);
double waveform_slew_ps(const struct waveform *waveform, double table_slew_ps, double tau_ps);

#endif
