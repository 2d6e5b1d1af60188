// SPDX-License-Identifier: GPL-2.0-only
/* The event loop sleeps until a timer, a signal, a GPIO line, the driver or a client wakes it. */
#include <errno.h>
#include <malloc.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <sys/signalfd.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "vfcald/daemon.h"

#define LONG_SLEEP_S 10
/* For an input that has no interrupt. */
#define INPUT_POLL_MS 100

enum {
	AT_SIGNAL,
	AT_TIMER,
	AT_LISTENER,
	AT_SAFE_MODE,
	AT_BUSY,
	AT_CLIENTS,
	AT_BOARDS = AT_CLIENTS + MAX_CLIENTS,
	N_WAITS = AT_BOARDS + MAX_BOARDS,
};

/* Setting the timer also clears it. */
static void set_timer(struct daemon *daemon, double at_s)
{
	struct itimerspec when = {};

	if (isfinite(at_s))
		when.it_value = (struct timespec){ (time_t)at_s, (long)(fmod(at_s, 1) * 1e9) };
	timerfd_settime(daemon->timer_fd, TFD_TIMER_ABSTIME, &when, NULL);
}

static void step_loops(struct daemon *daemon)
{
	double next_s = INFINITY;
	bool alarm = false;

	for (size_t i = 0; i < daemon->boards.n; i++) {
		struct loop *loop = &daemon->loops[i];

		loop_step(loop);
		alarm |= loop->now.alarm;
		next_s = fmin(next_s, loop_next_s(loop));
	}
	if (daemon->alarm)
		gpio_set(daemon->alarm, alarm);
	/* From this loop alone, so that the watchdog notices when it hangs. */
	next_s = fmin(next_s, board_real_uptime_s(NULL) + announce_step(daemon));
	set_timer(daemon, next_s);
	if (next_s - board_real_uptime_s(NULL) > LONG_SLEEP_S)
		malloc_trim(0);
}

/* One domain's step may have used up the edge that another is waiting for. */
static bool inputs_are_stale(struct daemon *daemon)
{
	struct loop_inputs now = daemon->files.read_inputs(&daemon->files);

	for (size_t i = 0; i < daemon->boards.n; i++)
		if (daemon->loops[i].inputs.safe_mode != now.safe_mode ||
		    daemon->loops[i].inputs.busy != now.busy)
			return true;
	return false;
}

static void list_waits(struct daemon *daemon, struct pollfd *waits)
{
	for (size_t i = 0; i < N_WAITS; i++)
		waits[i] = (struct pollfd){ -1, i < AT_BOARDS ? POLLIN : POLLPRI };
	waits[AT_SIGNAL].fd = daemon->signal_fd;
	waits[AT_TIMER].fd = daemon->timer_fd;
	waits[AT_LISTENER].fd = daemon->listen_fd;
	if (daemon->safe_mode)
		waits[AT_SAFE_MODE].fd = gpio_fd(daemon->safe_mode);
	if (daemon->busy)
		waits[AT_BUSY].fd = gpio_fd(daemon->busy);
	for (size_t i = 0; i < MAX_CLIENTS; i++)
		waits[AT_CLIENTS + i].fd = daemon->clients[i];
	for (size_t i = 0; i < daemon->boards.n; i++) {
		struct board *board = daemon->boards.at[i];

		if (board->ops->watch_fd)
			waits[AT_BOARDS + i].fd = board->ops->watch_fd(board);
	}
}

static bool is_polled(const struct gpio *input)
{
	return input && gpio_fd(input) < 0;
}

/* The safe-mode input outranks 'vfcal tune'. Asking for stock ends a trial, and so the tuning. */
static void end_forbidden_trials(struct daemon *daemon)
{
	if (!daemon->loops->inputs.tuning || !daemon->safe_mode || !gpio_get(daemon->safe_mode))
		return;
	for (size_t i = 0; i < daemon->boards.n; i++) {
		struct board *board = daemon->boards.at[i];
		struct message ignored;

		if (board->ops->commit)
			board->ops->commit(board, &(struct vfcal_plan){}, &ignored);
	}
}

/* Looking at an input costs far less than a step, so the loops rest until it changes. */
static int await(struct daemon *daemon, struct pollfd *waits)
{
	/* A tuning that is killed does not say so. */
	bool polled = is_polled(daemon->safe_mode) || is_polled(daemon->busy) ||
		      daemon->loops->inputs.tuning;

	for (;;) {
		bool stale = inputs_are_stale(daemon);
		int n;

		end_forbidden_trials(daemon);
		n = poll(waits, N_WAITS, stale ? 0 : polled ? INPUT_POLL_MS : -1);
		if (n || stale)
			return n;
	}
}

/* Returns whether to go on. */
static bool take_signal(struct daemon *daemon)
{
	struct signalfd_siginfo info;

	if (read(daemon->signal_fd, &info, sizeof(info)) != sizeof(info) ||
	    info.ssi_signo != SIGHUP)
		return false;
	daemon_reload(daemon);
	return true;
}

int daemon_run(struct daemon *daemon, struct message *msg)
{
	struct pollfd waits[N_WAITS];

	announce_ready(daemon);
	for (;;) {
		step_loops(daemon);
		list_waits(daemon, waits);
		if (await(daemon, waits) < 0 && errno != EINTR)
			return message_errno(msg, "poll");
		if (waits[AT_SIGNAL].revents && !take_signal(daemon))
			return 0;
		for (size_t i = 0; i < MAX_CLIENTS; i++)
			if (waits[AT_CLIENTS + i].revents)
				clients_serve(daemon, i);
		if (waits[AT_LISTENER].revents)
			clients_accept(daemon);
	}
}
