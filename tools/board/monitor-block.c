// SPDX-License-Identifier: GPL-2.0-only
#include "board/monitor-block.h"

#include <errno.h>
#include <math.h>
#include <string.h>

/* Both are below the line's dip at 128. */
#define SHORT_CODE 31
#define LONG_CODE 127
/* The error of the measured step grows with the code. */
#define MAX_TEST_CODE 63
#define MAX_PERIOD_PS (VFCAL_MAX_PERIOD * VFCAL_PERIOD_STEP_PS)
#define EDGE_RESOLUTION 0.001
#define MAX_TESTS 40

/* The delay is above @fails_ps and at most @passes_ps. */
struct delay_bracket {
	double fails_ps, passes_ps;
};

struct window {
	unsigned int period_ps, code;
	double ps;
};

static int measure_step(struct board *board, const struct block_ops *ops, double *step_ps)
{
	double short_mhz = 0, long_mhz = 0;
	int err = ops->line(board, SHORT_CODE, &short_mhz) ?:
							     ops->line(board, LONG_CODE, &long_mhz);

	if (err)
		return err;
	if (long_mhz <= 0 || short_mhz <= long_mhz)
		return -EIO;
	/* A ring's period is two laps. The difference leaves out the gates that close it. */
	*step_ps = (1e6 / long_mhz - 1e6 / short_mhz) / 2 / (LONG_CODE - SHORT_CODE);
	return 0;
}

/* The vernier: of all periods and codes, those whose window is nearest to @wanted_ps. */
static struct window nearest_window(double wanted_ps, double step_ps)
{
	struct window best = { MAX_PERIOD_PS, 0, MAX_PERIOD_PS };

	for (unsigned int code = 0; code <= MAX_TEST_CODE; code++) {
		double line_ps = code * step_ps;
		double period_ps = VFCAL_PERIOD_STEP_PS *
				   fmax(1, round((wanted_ps + line_ps) / VFCAL_PERIOD_STEP_PS));

		if (period_ps <= MAX_PERIOD_PS &&
		    fabs(period_ps - line_ps - wanted_ps) < fabs(best.ps - wanted_ps))
			best = (struct window){ (unsigned int)period_ps, code,
						period_ps - line_ps };
	}
	return best;
}

static int find_edge(struct board *board, const struct block_ops *ops, double step_ps,
		     struct delay_bracket *edge)
{
	double guess_ps = fmax(board->domain.fuses.values[VALUE_DELAY], VFCAL_PERIOD_STEP_PS);

	*edge = (struct delay_bracket){ 0, INFINITY };
	for (int i = 0; i < MAX_TESTS && edge->fails_ps < edge->passes_ps * (1 - EDGE_RESOLUTION);
	     i++) {
		double wanted_ps = isinf(edge->passes_ps) ? fmax(guess_ps, 2 * edge->fails_ps) :
							    (edge->fails_ps + edge->passes_ps) / 2;
		struct window window = nearest_window(wanted_ps, step_ps);
		bool passed = false;
		int err;

		if (window.ps <= edge->fails_ps || window.ps >= edge->passes_ps)
			break;
		err = ops->self_test(board, window.period_ps, window.code, &passed);
		if (err)
			return err;
		*(passed ? &edge->passes_ps : &edge->fails_ps) = window.ps;
	}
	return 0;
}

static int describe_error(int err, const char *what, struct message *msg)
{
	if (err == -EACCES)
		return message_fail(msg, err, "only root can measure; run this with sudo");
	if (err == -ETIMEDOUT)
		return message_fail(msg, err, "%s gave no interrupt in time", what);
	if (err == -EOVERFLOW)
		return message_fail(msg, err, "%s overflowed its counter", what);
	return message_fail(msg, err, "cannot read %s: %s", what, strerror(-err));
}

static int read_delay(struct board *board, const struct block_ops *ops, double *values,
		      struct message *msg)
{
	struct delay_bracket edge;
	int err = measure_step(board, ops, &values[VALUE_STEP]);

	if (err)
		return describe_error(err, "the delay line", msg);
	err = find_edge(board, ops, values[VALUE_STEP], &edge);
	if (err)
		return describe_error(err, "the self-test", msg);
	if (!edge.fails_ps || isinf(edge.passes_ps))
		return message_fail(msg, -EIO, "the self-test always %s",
				    edge.fails_ps ? "fails" : "passes");
	values[VALUE_DELAY] = (edge.fails_ps + edge.passes_ps) / 2;
	return 0;
}

static int read_rings(struct board *board, const struct block_ops *ops, double *values,
		      struct message *msg)
{
	const struct layout *layout = &board->domain.layout;
	int err = ops->path_rings(board, &values[layout_path(0)]);
	size_t n_dead = 0;

	if (err)
		return describe_error(err, "a path ring", msg);
	for (size_t i = 0; i < layout->n_paths; i++) {
		if (values[layout_path(i)])
			continue;
		/* No voltage rests on a vendor's rings, so the others may go on without one. */
		if (board->domain.monitor == MONITOR_BLOCK || ++n_dead == layout->n_paths)
			return message_fail(msg, -EIO, "path ring %zu is dead", i);
		values[layout_path(i)] = NAN;
	}
	if (!layout->n_sensors)
		return 0;
	/* A dead TV ring is for the other sensors to outvote. */
	err = ops->tv_rings(board, &values[layout_tv(layout, 0, 0)]);
	return err ? describe_error(err, "a TV ring", msg) : 0;
}

int block_read(struct board *board, const struct block_ops *ops, struct sample *sample,
	       struct message *msg)
{
	double after_v;
	int err;

	err = ops->thermometer_c(board, &sample->temperature_c);
	if (err)
		return describe_error(err, "the thermometer", msg);
	err = ops->rail_v(board, &sample->voltage_v);
	if (err)
		return describe_error(err, "the rail", msg);
	err = read_rings(board, ops, sample->values, msg);
	if (!err && domain_has_self_test(&board->domain))
		err = read_delay(board, ops, sample->values, msg);
	if (err)
		return err;
	err = ops->rail_v(board, &after_v);
	if (err)
		return describe_error(err, "the rail", msg);
	if (fabs(after_v - sample->voltage_v) > BOARD_RAIL_ROUNDING_V)
		return message_fail(msg, -EAGAIN, BOARD_RAIL_MOVES);
	return 0;
}
