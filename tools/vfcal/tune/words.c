// SPDX-License-Identifier: GPL-2.0-only
/* Tell the owner what a tuning will do, and how each trial went. */
#include "cli/progress.h"
#include "vfcal/board/status.h"
#include "vfcal/tune/tune.h"

/* Each trial also flushes storage, and measures the clock at stock. */
#define OVERHEAD_S 1.0

static double most_s(const struct search *search, const struct rig_settings *settings)
{
	double trials_s = search_most_s(search);

	return trials_s * (settings->command[0] ? 2 : 1) +
	       OVERHEAD_S * trials_s / search->settings.trial_s;
}

void tune_tell_domain(const struct domain *domain, const struct journal *journal)
{
	struct search search;

	search_init(&search, domain, &journal->search_settings);
	fprintf(stderr,
		"%s%s%s: %d of %d OPPs will be tried below stock, down to %.4f V at most.\n",
		domain->name, domain->cpus[0] ? ", CPUs " : "", domain->cpus,
		__builtin_popcount(search.chosen), domain->limits.n_opps,
		domain->limits.floor_uv / 1e6);
	fprintf(stderr, "  That takes up to %s, and THE BOARD WILL RESET, up to %d times.\n",
		span_format(most_s(&search, &journal->rig_settings)).text,
		search_most_resets(&search));
	if (domain->limits.floor_uv < domain->limits.stock_uv[0])
		fputs("  That floor is below all of stock, and a reset leaves the rail low.\n"
		      "  The boot loader may fail there, and then you must cut the power.\n",
		      stderr);
}

void tune_tell_risks(const struct watchdog *watchdog, const struct rig_settings *settings)
{
	fputs("\nEach OPP comes down until the chip fails. The board then restarts at once,\n"
	      "at stock, and the tuning carries on. Programs that write to storage wait while a\n"
	      "trial runs. Close your work, stop what must not be cut short, and have a backup.\n",
	      stderr);
	if (!watchdog->name[0])
		fputs("With no watchdog, you must cut the power yourself if the board hangs.\n",
		      stderr);
	else if (watchdog->holder)
		fprintf(stderr, "/dev/%s, which %s holds, will end a hang.\n", watchdog->name,
			watchdog->holder_name);
	else
		fprintf(stderr, "/dev/%s will end a hang.\n", watchdog->name);
	if (settings->allow_writes)
		fputs("Storage that cannot be frozen stays writable, and a trial may corrupt it.\n",
		      stderr);
	fputs("Ctrl-C stops at any time. No voltage stays low until 'vfcal apply'.\n\n", stderr);
}

static const char *outcome_text(enum trial_outcome outcome)
{
	if (trial_failed(outcome))
		return "FAILED";
	return outcome == TRIAL_PASSED ? "passed" : "no verdict";
}

static struct message describe(const struct search *search, const struct trial *trial)
{
	struct message what;

	if (trial->phase == SEARCH_SOAKING)
		message_set(&what, "soak of all OPPs, %d of %d s",
			    search->soaked_s + trial->duration_s, search->settings.soak_s);
	else
		message_set(&what, "%4g MHz at %.4f V%s", search->tuning.opps[trial->opp].khz / 1e3,
			    trial->uv[trial->opp] / 1e6,
			    trial->phase == SEARCH_AT_STOCK ? " (stock)" : "");
	return what;
}

void tune_tell_trial(const struct search *search, const struct trial *trial,
		     const struct trial_result *result, const char *note)
{
	struct message line = describe(search, trial), running;

	if (!result) {
		message_set(&running, "%s; at most %s to go; trial", line.text,
			    span_format(search_most_s(search)).text);
		progress_show(running.text, search->n_trials + 1, 0);
		return;
	}
	progress_end();
	fprintf(stderr, "%s: %s", line.text, outcome_text(result->outcome));
	if (!isnan(result->temperature_c))
		fprintf(stderr, " at %.0f C", result->temperature_c);
	fprintf(stderr, "%s%s\n", *note ? "; " : "", note);
}
