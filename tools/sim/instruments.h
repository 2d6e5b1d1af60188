/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Work out what the monitor block's instruments read on an emulated die, with their noise and
 * faults.
 */
#ifndef VFCAL_SIM_INSTRUMENTS_H
#define VFCAL_SIM_INSTRUMENTS_H

#include <stdbool.h>

#include "base/rng.h"
#include "sim/die.h"

#define INSTRUMENTS_REF_MHZ 24
#define INSTRUMENTS_SELF_TEST_NS 20000

struct instruments {
	const struct die *die;
	struct rng noise;
	double thermometer_error_c;
};

void instruments_init(struct instruments *instruments, const struct die *die, uint64_t seed);

/* What the counter reaches in @gate_cycles, were it wide enough. */
uint32_t instruments_count(double ring_mhz, uint32_t gate_cycles);

/* @value is a ring of the chip's layout. */
double instruments_ring_mhz(struct instruments *instruments, size_t value);
/* The delay line, set to @code and closed into a ring. */
double instruments_line_mhz(struct instruments *instruments, unsigned int code);
bool instruments_self_test(struct instruments *instruments, double period_ps, unsigned int code);
/* Whole degrees, off by up to 3 on a given chip. */
int instruments_thermometer_c(const struct instruments *instruments);

#endif
