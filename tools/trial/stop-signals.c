// SPDX-License-Identifier: GPL-2.0-only
#include "trial/stop-signals.h"

#include <math.h>
#include <signal.h>
#include <time.h>

#include "base/util.h"

static sigset_t stopping;

void stop_signals_hold(void)
{
	/* Ctrl-Z would leave storage frozen, so it stops the tuning too. */
	static const int signals[] = { SIGINT, SIGQUIT, SIGTERM, SIGHUP, SIGTSTP };
	struct sigaction action;

	sigemptyset(&stopping);
	for (size_t i = 0; i < ARRAY_SIZE(signals); i++) {
		/* Under nohup, a hang-up is not a request. */
		sigaction(signals[i], NULL, &action);
		if (signals[i] != SIGHUP || action.sa_handler != SIG_IGN)
			sigaddset(&stopping, signals[i]);
	}
	sigprocmask(SIG_BLOCK, &stopping, NULL);
	signal(SIGPIPE, SIG_IGN);
	signal(SIGTTOU, SIG_IGN);
	signal(SIGCHLD, SIG_DFL);
}

bool stop_signals_wait(double span_s)
{
	struct timespec span = { (time_t)span_s, (long)(fmod(span_s, 1) * 1e9) };
	int caught = sigtimedwait(&stopping, NULL, &span);

	/* It stays pending for the next caller. */
	if (caught > 0)
		raise(caught);
	return caught > 0;
}
