/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The delay line takes its code times one step, of two inverters, out of the time between the
 * launch and the capture edge of the self-test. It has a section for each bit of the code.
 */
#ifndef VFCAL_DESIGN_BLOCK_DELAY_LINE_H
#define VFCAL_DESIGN_BLOCK_DELAY_LINE_H

#include "vfcal-design/insert/gate-builder.h"

#define LINE_CODE_BITS 8
/* Gates that an edge passes at code 0. */
#define LINE_FIXED_STAGES (4 * LINE_CODE_BITS + 4)

/* Adds the ports that docs/block.md calls line_*. The launch pulse is @pulse_steps wide. */
void delay_line_build(struct gate_builder *builder, size_t pulse_steps);

#endif
