/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This simulates a scan test cycle by cycle, and adds up the energy of the nets that settle to a
 * new value in each cycle. Flip-flops and inputs start at 0. The 64 bits of a word are 64
 * successive cycles.
 */
#ifndef VFCAL_DESIGN_SCAN_ACTIVITY_H
#define VFCAL_DESIGN_SCAN_ACTIVITY_H

#include "io/table-writer.h"
#include "vfcal-design/atpg/patterns.h"
#include "vfcal-design/power/energy.h"
#include "vfcal-design/scan/optimum.h"

/* Set each phase's cycles and peak energy. With a @log, write each cycle to it as CSV. */
void activity_of_test(struct test_phase phases[N_PHASES], const struct circuit *circuit,
		      const struct energy_model *model, const struct patterns *patterns, FILE *log);

/* The peak over @n_cycles of normal operation under random inputs. */
double activity_functional_pj(const struct circuit *circuit, const struct energy_model *model,
			      size_t n_cycles, uint64_t seed);

#endif
