// SPDX-License-Identifier: GPL-2.0-only
#include "board/sweep.h"

#include <errno.h>
#include <math.h>

#define MAX_TRIES 5
/* A block takes longer to read than a ring, so a governor that runs free spoils more readings. */
#define MAX_UNHELD_TRIES 25
/* Past these the points are not of one moment: the process was stopped, or the chip heated. */
#define MAX_SWEEP_S 30
#define MAX_DRIFT_C 6

/* Many OPPs may share a voltage. */
static int list_stock(const struct vfcal_limits *limits, int *uv)
{
	int n = 0;

	for (int opp = 0; opp < limits->n_opps; opp++)
		if (!n || limits->stock_uv[opp] > uv[n - 1])
			uv[n++] = limits->stock_uv[opp];
	return n;
}

static size_t pick_voltages(const struct vfcal_limits *limits, int present_uv, int *uv)
{
	int stock_uv[VFCAL_MAX_OPPS], n_stock = list_stock(limits, stock_uv);
	int n_picks = n_stock < SWEEP_MAX_POINTS ? n_stock : SWEEP_MAX_POINTS - 1;
	size_t n = 0;

	if (present_uv >= limits->floor_uv &&
	    present_uv <= limits->stock_uv[0] - SWEEP_WELL_BELOW_UV)
		uv[n++] = present_uv;
	for (int i = 0; i < n_picks; i++)
		uv[n++] = stock_uv[i ? i * (n_stock - 1) / (n_picks - 1) : 0];
	return n;
}

/* A slow regulator may still be coming down, and a governor that is not parked moves the rail. */
static int read_steadily(struct board *board, struct sample *sample, struct message *msg)
{
	bool unheld = !board->ops->hold && board->domain.monitor == MONITOR_BLOCK;

	for (int tries = 1;; tries++) {
		int err;

		sample_clear(sample);
		err = board->ops->read(board, sample, msg);
		if (err != -EAGAIN || tries == (unheld ? MAX_UNHELD_TRIES : MAX_TRIES))
			return err;
		board->ops->pause(board, SWEEP_PAUSE_S);
	}
}

static int take_point(struct board *board, int uv, struct sample *sample, struct message *msg)
{
	struct message ignored;
	int err = board->ops->hold(board, uv, msg) ?: read_steadily(board, sample, msg);

	/* If this fails, the driver ends the sweep by itself. */
	board->ops->hold(board, 0, &ignored);
	board->ops->pause(board, SWEEP_PAUSE_S);
	return err;
}

/* The thermometer's whole degrees would set points apart that are not. */
static int share_temperature(struct sweep *sweep, struct message *msg)
{
	double low_c = INFINITY, high_c = -INFINITY, sum_c = 0;

	for (size_t i = 0; i < sweep->n; i++) {
		low_c = fmin(low_c, sweep->points[i].temperature_c);
		high_c = fmax(high_c, sweep->points[i].temperature_c);
		sum_c += sweep->points[i].temperature_c;
	}
	for (size_t i = 0; i < sweep->n; i++)
		sweep->points[i].temperature_c = sum_c / (double)sweep->n;
	if (high_c - low_c > MAX_DRIFT_C)
		return message_fail(msg, -EAGAIN, "the thermometer moved by %.0f C during a sweep",
				    high_c - low_c);
	return 0;
}

int sweep_take(struct board *board, int present_uv, struct sweep *sweep, struct sweep_hook *hook,
	       struct message *msg)
{
	double start_s = board->ops->uptime_s(board);
	int uv[SWEEP_MAX_POINTS] = {};

	if (!board->ops->hold) {
		sweep->n = 1;
		return read_steadily(board, sweep->points, msg);
	}
	sweep->n = pick_voltages(&board->domain.limits, present_uv, uv);
	for (size_t i = 0; i < sweep->n; i++) {
		int err;

		if (hook && hook->interrupts(hook, i, sweep->n))
			return message_fail(msg, -ECANCELED, "the sweep was interrupted");
		err = take_point(board, uv[i], &sweep->points[i], msg);
		if (err)
			return err;
	}
	if (board->ops->uptime_s(board) - start_s > MAX_SWEEP_S)
		return message_fail(msg, -EAGAIN, "a sweep took over %d s", MAX_SWEEP_S);
	return share_temperature(sweep, msg);
}
