// SPDX-License-Identifier: GPL-2.0-only
/* The report on a board: what to look at first, and then each domain. */
#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "io/time-column.h"
#include "vfcal/report/curves.h"
#include "vfcal/report/page.h"
#include "vfcal/report/pages.h"
#include "vfcal/report/plan-section.h"

#define OPEN_EVENTS 10
/* As in the alert rules. */
#define LOW_MARGIN_V 0.020

struct story {
	const struct snapshot *now;
	struct board_aging aging;
	struct course course;
	struct spare spare;
	struct board_curves curves;
	struct diag no_curves; /* why not; or empty */
	struct event *events;
	size_t n_events;
};

static int gather(struct story *story, const struct cli *cli, struct link *link, size_t domain,
		  struct diag *diag)
{
	struct history *history;
	int err;

	story->now = link_snapshot(link, domain);
	/* A board that cannot be measured now is the one whose past is most wanted. */
	if (story->now->calibrates &&
	    !board_curves_find(&story->curves, link, domain, &story->no_curves))
		story->no_curves.text[0] = '\0';
	/* With no monitor there may be no history at all, and the page still shows the OPPs. */
	err = link_history(link, &history, diag);
	if (err == -ENOENT && story->now->domain.monitor == MONITOR_NONE) {
		board_aging_of_rings(&story->aging, &story->now->domain.layout);
		err = 0;
	} else if (!err) {
		err = board_aging_find(&story->aging, link, domain, diag);
	}
	if (!err && history)
		err = history_events(history, &story->now->domain, &story->events, &story->n_events,
				     diag);
	if (err)
		return err;
	course_of_board(&story->course, &story->aging, cli_number(cli, "margin-ps", NAN));
	spare_fit(&story->spare, &story->course);
	return 0;
}

static double last_s(const struct course *course)
{
	return course->first_s + course_span_years(course) * SECONDS_PER_YEAR;
}

/* The gravest of the domain's troubles, as a rank from 1 up; or 0. */
static int concern(const struct story *story, struct diag *words)
{
	const struct snapshot *now = story->now;
	double soon_s = last_s(&story->course) + SECONDS_PER_YEAR;

	if (now->shortfall.text[0])
		return diag_fail(words, 5, "%s", now->shortfall.text);
	if (now->faulty)
		return diag_fail(words, 4, "%s", now->why_stock.text);
	if (now->surveyed && now->advice.margin_v < LOW_MARGIN_V)
		return diag_fail(words, 3, "stock has only %.0f mV to spare",
				 1e3 * now->advice.margin_v);
	if (story->spare.runs_out_s.best < soon_s || story->course.runs_out_s.best < soon_s)
		return diag_fail(words, 2, "its margin is gone within a year");
	if (now->warning.text[0])
		return diag_fail(words, 1, "%s", now->warning.text);
	return 0;
}

static void put_concerns(FILE *out, const struct story *stories, size_t n)
{
	bool any = false;

	for (int rank = 5; rank; rank--) {
		for (size_t i = 0; i < n; i++) {
			struct diag words;

			if (concern(&stories[i], &words) != rank)
				continue;
			if (!any)
				fputs("<h2>Look at first</h2>\n", out);
			any = true;
			fprintf(out, "<p class=%s><a href=#domain-%zu>",
				rank > 3 ? "alarm" : "note", i);
			page_text(out, "%s", stories[i].now->domain.name);
			fputs("</a>", out);
			page_text(out, ": %s.", words.text);
			fputs("</p>\n", out);
		}
	}
	if (!any)
		page_put(out, "p", "Nothing needs attention.");
}

static void put_words(FILE *out, const struct story *story)
{
	const struct snapshot *now = story->now;

	fputs("<p>", out);
	if (now->status.in_band)
		page_text(out, "It runs on calibrated voltages. ");
	else if (now->steerable || now->faulty || now->status.refusal.text[0])
		page_text(out, "It runs at stock: %s. ", now->why_stock.text);
	else
		page_text(out, "This board is only read. ");
	if (now->domain.monitor != MONITOR_NONE)
		course_put_verdict(out, &story->course);
	if (story->spare.trend.n_shapes && !now->shortfall.text[0]) {
		page_text(out, " The margin at stock ");
		course_put_forecast(out, story->spare.runs_out_s, last_s(&story->course), 0);
	}
	fputs("</p>\n", out);
	if (now->simulated)
		page_put(out, "p class=note", "This chip is simulated.");
	if (now->warning.text[0])
		page_put(out, "p class=note", "Warning: %s.", now->warning.text);
	if (story->aging.note.text[0] && now->domain.monitor != MONITOR_NONE)
		page_put(out, "p class=note", "Aging: %s.", story->aging.note.text);
	if (story->no_curves.text[0])
		page_put(out, "p class=note", "No V-Fmax curves: %s.", story->no_curves.text);
}

static void put_tiles(FILE *out, const struct story *story)
{
	const struct snapshot *now = story->now;
	const struct course *course = &story->course;

	fputs("<dl class=tiles>", out);
	page_tile(out, "Power saved now", 100 * snapshot_mean_saved(now), 1, "%");
	page_tile(out, "Energy saved", 100 * steering_saved(course), 1, "%");
	page_tile(out, "Margin at stock", now->surveyed ? 1e3 * now->advice.margin_v : NAN, 0,
		  "mV");
	page_tile(out, "Aging", course_pct(course, course->now_ps.best), 2, "%");
	page_tile(out, "Temperature", now->status.temperature_c, 0, "°C");
	page_tile(out, "Readings", (double)course->n, 0, "");
	fputs("</dl>\n", out);
}

static void put_event_table(FILE *out, const struct event *events, size_t n)
{
	page_table_begin(out, "Events", (const char *const[]){ "Time", "Kind", "Event", NULL });
	while (n--) {
		fputs("<tr>", out);
		page_put(out, "td", "%s", page_minute(events[n].time_s, 0).text);
		page_put(out, "td", "%s", events[n].kind);
		page_put(out, "td", "%s", events[n].message.text);
	}
	page_table_end(out);
}

static void put_events(FILE *out, const struct event *events, size_t n)
{
	size_t n_older = n > OPEN_EVENTS ? n - OPEN_EVENTS : 0;

	page_put(out, "h3", "Events");
	if (n)
		put_event_table(out, events + n_older, n - n_older);
	else
		page_put(out, "p", "None.");
	if (!n_older)
		return;
	fprintf(out, "<details><summary>%zu earlier</summary>", n_older);
	put_event_table(out, events, n_older);
	fputs("</details>\n", out);
}

static void put_story(FILE *out, const struct story *story, size_t number)
{
	const struct snapshot *now = story->now;

	fprintf(out, "<section id=domain-%zu>\n", number);
	page_put(out, "h2", "%s, chip %s", now->domain.name, now->domain.chip_id);
	put_words(out, story);
	put_tiles(out, story);
	fputs("<div class=charts>\n", out);
	if (story->curves.fmax_mhz)
		steering_put_curves(out, now, &story->curves);
	if (now->calibrates && now->domain.limits.n_opps)
		steering_put_voltages(out, now);
	if (!now->calibrates)
		curves_put_rings(out, &now->domain, &story->aging);
	steering_put_saving(out, &story->course);
	course_put_charts(out, &story->course);
	steering_put_spare(out, &story->course, &story->spare);
	fputs("</div>\n", out);
	if (now->steerable || (now->calibrates && now->domain.limits.n_opps)) {
		page_put(out, "h3", "Operating points");
		steering_put_table(out, now);
	}
	put_events(out, story->events, story->n_events);
	fputs("</section>\n", out);
}

int board_page(FILE *out, const struct cli *cli, struct link *link, struct diag *diag)
{
	size_t n = link_count(link);
	struct story *stories = xcalloc(n, sizeof(*stories));
	int err = 0;

	for (size_t i = 0; !err && i < n; i++)
		err = gather(&stories[i], cli, link, i, diag);
	if (!err) {
		page_begin(out, "vfcal board report");
		put_concerns(out, stories, n);
		for (size_t i = 0; i < n; i++)
			put_story(out, &stories[i], i);
		page_end(out);
	}
	for (struct story *story = stories; story < stories + n; story++) {
		course_free(&story->course);
		board_aging_free(&story->aging);
		board_curves_free(&story->curves);
		free(story->events);
	}
	free(stories);
	return err;
}
