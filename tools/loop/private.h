/* SPDX-License-Identifier: GPL-2.0-only */
/* Only the files of the loop use these functions. */
#ifndef VFCAL_LOOP_PRIVATE_H
#define VFCAL_LOOP_PRIVATE_H

#include "control/tuning.h"
#include "loop/loop.h"

#define LOOP_INTERRUPTED "the system went down while a plan was on trial"

static inline double loop_now_s(const struct loop *loop)
{
	return loop->board->ops->uptime_s(loop->board);
}

/* Each file calls only those that are listed before it. */

/* choice.c */
bool loop_may_apply(const struct loop *loop);
int loop_save(struct loop *loop, struct message *msg);
void loop_save_soon(struct loop *loop);

/* trial.c */
/* -EAGAIN, with no message: after an interrupted trial, it is too soon for another. */
int loop_begin_trial(struct loop *loop, struct message *msg);
void loop_end_trial(struct loop *loop);
void loop_pass_trial(struct loop *loop);
/* At a start. Returns whether an earlier boot left a trial unfinished. */
bool loop_resume_trials(struct loop *loop);

/* cap.c */
/* Only a good measurement may call this with a looser cap. */
int loop_set_cap(struct loop *loop, int khz, struct message *msg);
int loop_keep_cap(struct loop *loop, struct message *msg);
void loop_watch_cap(struct loop *loop);

/* record.c */
void loop_record(struct loop *loop);
void loop_retry_record(struct loop *loop);

/* fallback.c */
int loop_to_stock(struct loop *loop, struct message *msg);
/* To stock, if a plan of ours may be in force. */
void loop_retreat(struct loop *loop);
void loop_fail(struct loop *loop, const struct message *cause);
void loop_read_status(struct loop *loop);

/* lot.c */
int loop_load_profile(struct loop *loop, struct message *msg);
void loop_drop_profile(struct loop *loop);
/* These need the profile loaded. The first is for a block, and the second for a vendor's rings. */
int loop_estimate_by_lot(struct loop *loop, const struct sweep *sweep, struct vmin_table *vmin,
			 struct message *msg);
/* It leaves the odometer of @predicted as it is. */
int loop_predict_tunings(struct loop *loop, const struct sweep *sweep, struct tunings *predicted,
			 struct message *msg);

/* tuned.c */
/* Decide whether plans come from tunings. A plan whose tunings have gone ends. */
void loop_read_tunings(struct loop *loop);
/* Advance the odometer, which is read again within @due_s, and note the rings of @sweep. */
int loop_count_time(struct loop *loop, const struct sweep *sweep, double due_s,
		    struct message *msg);
int loop_advise_by_tunings(struct loop *loop, const struct sweep *sweep, struct message *msg);

/* calibrate.c */
int loop_sweep(struct loop *loop, struct sweep *sweep, struct message *msg);
/* Read the tunings first. */
int loop_calibrate(struct loop *loop, struct message *msg);

/* describe.c */
void loop_describe(struct loop *loop);
void loop_log_event(struct loop *loop, const char *kind, const char *message);

#endif
