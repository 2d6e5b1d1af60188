/* SPDX-License-Identifier: GPL-2.0-only */
/* The closed loop keeps one domain calibrated. vfcald and the simulator both run this code. */
#ifndef VFCAL_LOOP_LOOP_H
#define VFCAL_LOOP_LOOP_H

#include "board/sweep.h"
#include "loop/snapshot.h"
#include "store/history.h"
#include "store/state.h"

struct loop;

struct loop_inputs {
	bool off; /* by the kernel's command line */
	bool safe_mode, busy;
	bool tuning; /* 'vfcal tune' has the board, and so safe_mode is set too */
};

/* What the loop needs besides the board: its inputs, its store and its log. */
struct loop_host {
	struct loop_inputs (*read_inputs)(struct loop_host *host);
	/* Since boot, without the time spent suspended. */
	double (*awake_s)(struct loop_host *host);
	int (*save)(struct loop_host *host, const struct loop *loop, struct message *msg);
	/*
	 * The host sets the time, unless an earlier try has. While a daemon runs, this waits for
	 * nobody, and returns -EBUSY. It may succeed and still leave a warning in @msg.
	 */
	int (*record)(struct loop_host *host, const struct loop *loop, struct record *record,
		      const struct history_clock *clock, struct message *msg);
	void (*log_event)(struct loop_host *host, const struct loop *loop, struct event *event);
	/* With none stored, this succeeds and gives none. */
	int (*load_tunings)(struct loop_host *host, const struct loop *loop,
			    struct tunings *tunings, struct message *msg);
	/* Store the odometer and the ring's samples, and leave the tunings that are there. */
	int (*save_odometer)(struct loop_host *host, const struct loop *loop,
			     const struct tunings *tunings, struct message *msg);
	char boot_id[BOOT_ID_BYTES];
};

enum request_kind {
	REQUEST_STATUS,
	REQUEST_MEASURE,
	REQUEST_CALIBRATE,
	REQUEST_APPLY,
	REQUEST_CONFIRM,
	REQUEST_REVERT,
	N_REQUEST_KINDS,
};

struct request {
	enum request_kind kind;
	double confirm_within_s; /* of REQUEST_APPLY; 0 needs no confirmation */
	bool patient; /* of REQUEST_STATUS: wait for a daemon that is busy with a slow sweep */
};

struct loop {
	struct snapshot now;
	struct board *board;
	struct loop_host *host;
	struct state state;

	/* Private. Times are the board's uptime, and 0 is never. */
	struct sweep_hook hook;
	struct loop_inputs inputs;
	const struct profile *profile;
	struct profile own_profile;
	struct vmin_estimator lot;
	struct tunings tunings;
	double interval_s; /* as it is configured */
	struct wear saved_wear;
	struct message fault, state_trouble, history_trouble, tunings_trouble, told_why;
	bool committed, unsaved, rail_was_late;
	bool trial_waits; /* the last plan was held up until retry_s */
	double due_s, calibrated_s, recorded_s, trial_ends_s, retry_s, confirm_ends_s;
	double cap_due_s, record_due_s; /* to try these again */
	struct record record;
	struct history_clock record_clock;
};

/* This changes nothing. With a NULL @profile, the configured one is loaded when it is needed. */
void loop_init(struct loop *loop, struct board *board, struct loop_host *host,
	       const struct domain_config *config, const struct state *state,
	       const struct profile *profile);
void loop_free(struct loop *loop);

/* Take charge, from stock. A loop that has not started only measures and reverts. */
void loop_start(struct loop *loop);
/* Take new settings, read the profile again, and calibrate at the next step. */
void loop_reconfigure(struct loop *loop, const struct domain_config *config);
/* Leave the domain at stock. */
void loop_stop(struct loop *loop);

/* Call at loop_next_s(), and whenever an input or the board's state may have changed. */
void loop_step(struct loop *loop);
double loop_next_s(const struct loop *loop);
/* Whether the owner wants a plan, by the mode or by a command, whatever stands in its way. */
bool loop_is_chosen(const struct loop *loop);

/* Whatever the result, loop->now is fresh afterwards. */
int loop_serve(struct loop *loop, const struct request *request, struct message *msg);

#endif
