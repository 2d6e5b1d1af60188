/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A domain's tunings and its odometer share a file, so that neither outlives the other. 'vfcal
 * tune' adds the tunings, and the daemon advances the odometer.
 */
#ifndef VFCAL_STORE_TUNING_FILE_H
#define VFCAL_STORE_TUNING_FILE_H

#include "base/message.h"
#include "control/tuning.h"

/* No file is no tuning. -EBADMSG: it is damaged, or another chip's. */
int tunings_load(struct tunings *tunings, const char *directory, const struct domain *domain,
		 struct message *msg);

/* Store the odometer and the ring's samples of @from. This waits for nobody. */
int tunings_save_odometer(const struct tunings *from, const char *directory,
			  const struct domain *domain, struct message *msg);

/*
 * Store what a search has ended with, however it ended, and give all that then holds in @tunings.
 * @awake_s is the time since boot, without suspend. A damaged file is replaced.
 */
int tunings_store(struct tunings *tunings, const char *directory, const struct domain *domain,
		  const struct tuning *tuning, const char *boot_id, double awake_s,
		  struct message *msg);

#endif
