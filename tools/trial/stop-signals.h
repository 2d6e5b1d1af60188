/* SPDX-License-Identifier: GPL-2.0-only */
/* Ctrl-C must end a trial in good order, so signals are held back, and looked for. */
#ifndef VFCAL_TRIAL_STOP_SIGNALS_H
#define VFCAL_TRIAL_STOP_SIGNALS_H

#include <stdbool.h>

/* For the rest of the program's life. */
void stop_signals_hold(void);
/* Wait up to @span_s. Returns whether a signal has asked us to stop, now or earlier. */
bool stop_signals_wait(double span_s);

#endif
