// SPDX-License-Identifier: GPL-2.0-only
#include "trial/campaign.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "store/tuning-file.h"
#include "trial/rows-file.h"
#include "trial/swap.h"

/* The search bounds the resets of its trials. This bounds those that come before any. */
#define MOST_IDLE_STARTS 3

static struct campaign *to_campaign(struct search_host *host)
{
	return (struct campaign *)host;
}

struct board *campaign_board(const struct campaign *campaign, int domain)
{
	for (size_t i = 0; i < campaign->boards->n; i++)
		if (!strcmp(campaign->boards->at[i]->domain.chip_id,
			    campaign->journal.chip_ids[domain]))
			return campaign->boards->at[i];
	return NULL;
}

/* @search is the journal's own. */
static int write_journal(struct search_host *host, const struct search *search, struct message *msg)
{
	struct campaign *campaign = to_campaign(host);

	if (search->in_trial)
		campaign->journal.n_idle_starts = 0;
	return journal_save(&campaign->journal, campaign->state_dir, msg);
}

static int run_trial(struct search_host *host, const struct trial *trial,
		     struct trial_result *result, struct message *msg)
{
	return rig_run(&to_campaign(host)->rig, trial, result, msg);
}

static void restart(struct search_host *host)
{
	rig_restart(&to_campaign(host)->rig);
}

static void write_rows(struct campaign *campaign, const struct sweep *sweep)
{
	const struct domain *domain = &campaign->rig.board->domain;
	const struct tuning *tuning = &campaign->journal.search.tuning;
	char *path = xasprintf("%s/rows-%s.csv", campaign->state_dir, domain->name);
	const char *asked = campaign->journal.rows_path;

	rows_file_save(path, domain, tuning, sweep, &campaign->warning);
	if (*asked)
		rows_file_save(asked, domain, tuning, sweep, &campaign->warning);
	free(path);
}

/* Straight after the soak, the chip is still at the temperature of its trials. */
static void read_rings(struct campaign *campaign, struct sweep *sweep)
{
	struct board *board = campaign->rig.board;
	struct message cause;

	if (board->domain.monitor == MONITOR_NONE)
		return;
	if (!sweep_take(board, board->domain.limits.stock_uv[0], sweep, NULL, &cause)) {
		tuning_set_rings(&campaign->journal.search.tuning, &board->domain, sweep);
		return;
	}
	sweep->n = 0;
	message_set(&campaign->warning, "the tuning of %s has no ring readings: %s",
		    board->domain.name, cause.text);
}

static int store(struct campaign *campaign, struct message *msg)
{
	const struct search *search = &campaign->journal.search;
	struct tunings *tunings = xcalloc(1, sizeof(*tunings));
	struct loop_host *clock = campaign->clock;
	struct sweep sweep = {};
	int err;

	if (search->phase == SEARCH_DONE)
		read_rings(campaign, &sweep);
	err = tunings_store(tunings, campaign->state_dir, &campaign->rig.board->domain,
			    &search->tuning, clock->boot_id, clock->awake_s(clock), msg);
	if (!err && search->phase == SEARCH_DONE)
		write_rows(campaign, &sweep);
	free(tunings);
	return err;
}

static int tune_domain(struct campaign *campaign, struct message *msg)
{
	struct journal *journal = &campaign->journal;
	struct rig *rig = &campaign->rig;
	int err;

	if (!journal->searching)
		search_init(&journal->search, &rig->board->domain, &journal->search_settings);
	journal->searching = true;
	if (!search_fits(&journal->search, &rig->board->domain))
		return message_fail(
			msg, -ESTALE,
			"the OPP table or the floor has changed since the tuning began; tune again");
	err = rig_prepare(rig, msg) ?: search_run(&journal->search, &campaign->host, msg);
	if (err == -EINTR)
		message_set(msg, "%s; the tuning has ended with no result", rig->cause.text);
	return err ?: store(campaign, msg) ?: search_verdict(&journal->search, msg);
}

static int tune_domains(struct campaign *campaign, struct message *msg)
{
	struct journal *journal = &campaign->journal;

	for (; journal->n_done < journal->n_domains; journal->n_done++) {
		struct board *board = campaign_board(campaign, journal->n_done);
		int err;

		if (!board)
			return message_fail(
				msg, -ENODEV,
				"the tuning was of chip %s, which is not here; tune again",
				journal->chip_ids[journal->n_done]);
		campaign->rig.board = board;
		err = journal_save(journal, campaign->state_dir, msg) ?: tune_domain(campaign, msg);
		if (err && journal->n_domains > 1)
			message_prefix(msg, board->domain.name);
		if (err)
			return err;
		journal->searching = false;
	}
	return 0;
}

int campaign_run(struct campaign *campaign, struct message *msg)
{
	const struct machine *machine = campaign->rig.machine;
	struct journal *journal = &campaign->journal;
	struct swap_areas swap = {};
	struct message trouble;
	int err;

	campaign->host = (struct search_host){ write_journal, run_trial, restart,
					       campaign->host.progress };
	campaign->rig.settings = journal->rig_settings;
	if (++journal->n_idle_starts > MOST_IDLE_STARTS)
		err = message_fail(
			msg, -ELOOP,
			"the board went down %d times before a trial could start, so the tuning has ended",
			MOST_IDLE_STARTS);
	else
		err = journal_save(journal, campaign->state_dir, msg);
	if (!err && swap_suspend(&swap, machine, &trouble) && !journal->rig_settings.allow_writes)
		err = message_fail(msg, -EBUSY, "%s", trouble.text);
	if (!err)
		err = tune_domains(campaign, msg);
	if (err == -ERESTART) {
		swap_forget(&swap);
		return err;
	}
	swap_restore(&swap, machine, &campaign->warning);
	if (journal_remove(campaign->state_dir, &trouble) && !err)
		err = message_fail(msg, -EIO, "%s", trouble.text);
	return err;
}
