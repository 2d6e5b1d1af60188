/* SPDX-License-Identifier: GPL-2.0-only */
/* 'vfcal fit' prints this report on a new profile's range and errors. */
#ifndef VFCAL_VFCAL_FIT_REPORT_H
#define VFCAL_VFCAL_FIT_REPORT_H

#include "cli/options.h"
#include "io/plot.h"
#include "model/fmax/cross-validation.h"

/* As text, a summary. As CSV or JSON, the errors at every point. */
void fit_report(const struct cli *cli, const struct lot *lot, const struct validation *validation);
/* Whether the lot can steer a board, and what to measure next. */
void fit_advise(const struct lot *lot);
struct plot *fit_chart(const struct profile *profile, const struct validation *validation);

#endif
