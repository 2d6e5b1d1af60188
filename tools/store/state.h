/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The state is what the daemon must remember of one domain from one run to the next. It never holds
 * a voltage to apply.
 */
#ifndef VFCAL_STORE_STATE_H
#define VFCAL_STORE_STATE_H

#include "base/message.h"
#include "control/odometer.h"
#include "control/proven.h"
#include "model/fmax/wear.h"

/* What 'vfcal apply' or 'vfcal revert' last asked for. */
enum choice { CHOICE_NONE, CHOICE_APPLY, CHOICE_STOCK };

struct state {
	enum choice choice;
	bool configured_apply; /* the mode when the choice was made; a change of mode ends it */
	struct message lockout; /* why only 'vfcal apply' may leave stock; or empty */
	char trial_boot[BOOT_ID_BYTES]; /* the boot in which a plan is on trial; or empty */
	int stock_cap_khz;
	struct wear wear;

	/* Since version 2. A file may lack any of these, which then is all zeroes. */
	struct proven proven;
	int n_interrupted; /* trials, since the last one that passed */
	double trial_guard_v; /* what interrupted trials have added, until 'vfcal apply' */
	bool has_history; /* a calibration has been recorded */
	struct sample
		baseline; /* a first calibration, in place of fuses; its voltage is 0 if none */
};

/* 0 is no cap. */
static inline int state_tighter_cap(int a_khz, int b_khz)
{
	return a_khz && (!b_khz || a_khz < b_khz) ? a_khz : b_khz;
}

/* No file is a new state. -EBADMSG: it is damaged, or another chip's. */
int state_load(struct state *state, const char *path, const char *chip_id, struct message *msg);
int state_save(const struct state *state, const char *path, const char *chip_id,
	       struct message *msg);

/*
 * The cap has a second copy, in a file that exists only while there is a cap. Loading gives 0 for
 * no file or another chip's, and -EBADMSG for a damaged one.
 */
int state_load_cap(int *khz, const char *path, const char *chip_id, struct message *msg);
int state_save_cap(int khz, const char *path, const char *chip_id, struct message *msg);

#endif
