/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This is the Tcl that OpenSTA runs in a workspace. It writes two files of records, in seconds and
 * farads, with tabs between the words. An object is a word such as "@pin:u1/A".
 *
 * "constraints" has the unit of time, each clock's waveform, the commands of the SDC as OpenSTA
 * writes it back, and the disabled arcs. OpenSTA writes no variables, loops or patterns.
 *
 * "delays" has "wire", "arc" and "setup" records, as "KIND TO EDGE TIME FROM EDGE", and
 * "load DRIVER EDGE CAPACITANCE". OpenSTA's SDF would not do, because it does not say which
 * input edge each delay of an XOR belongs to.
 */
#ifndef VFCAL_DESIGN_TIMING_OPENSTA_SCRIPT_H
#define VFCAL_DESIGN_TIMING_OPENSTA_SCRIPT_H

extern const char opensta_script[];

#endif
