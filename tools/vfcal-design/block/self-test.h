/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This runs the self-test of rtl/vfcal_self_test.v on the open logic, shift for shift, to find its
 * good signature and the longest path that its patterns exercise.
 */
#ifndef VFCAL_DESIGN_BLOCK_SELF_TEST_H
#define VFCAL_DESIGN_BLOCK_SELF_TEST_H

#include "vfcal-design/block/coverage.h"
#include "vfcal-design/block/open-logic.h"

struct self_test_result {
	uint32_t signature;
	double delay_ps; /* the least period that is sure to pass; 0 if no edge is ever captured */
	/* Every shorter period is sure to fail. It is less if the last edges are glitches. */
	double failing_ps;
};

/* @coverage may be NULL. */
struct self_test_result self_test_run(struct open_logic *logic, uint32_t seed, size_t n_patterns,
				      struct coverage *coverage);

#endif
