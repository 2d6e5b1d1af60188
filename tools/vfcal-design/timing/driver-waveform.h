/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A driver on a resistive wire, as sign-off timers see it (Dartu, Menezes and Pileggi): a ramp
 * behind a resistance, fitted to the first half of the edge in the table. Its tail is exponential,
 * so the whole edge is slower than the table says.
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
