// SPDX-License-Identifier: GPL-2.0-only
/*
 * The report on a board starts with what needs attention, and then has a section for each domain.
 */
#include <math.h>
#include <stdlib.h>

#include "base/units.h"
#include "base/util.h"
#include "vfcal/board/status.h"
#include "vfcal/report/curves.h"
#include "vfcal/report/page.h"
#include "vfcal/report/pages.h"
#include "vfcal/report/plan-section.h"

#define OPEN_EVENTS 10
/* As in the alert rules. */
#define LOW_MARGIN_V 0.020

struct domain_section {
	const struct snapshot *now;
	struct board_aging board;
	struct aging_series series;
	struct stock_margin margin;
	struct fmax_curves curves;
	struct message no_curves; /* why not; or empty */
	struct event *events;
	size_t n_events;
};

static int gather(struct domain_section *section, const struct cli *cli, struct session *session,
		  size_t domain, struct message *msg)
{
	struct message ignored; /* the page says why the domain is at stock */
	struct history *history;
	int err;

	section->now = session_snapshot(session, domain);
	/* A board that cannot be measured now is the one whose past is most wanted. */
	if (snapshot_gives_fmax(section->now) &&
	    !board_curves_find(&section->curves, session, domain, &section->no_curves))
		section->no_curves.text[0] = '\0';
	if (section->now->tuned)
		session_ensure_sweep(session, domain, &ignored);
	/* With no monitor there may be no history at all, and the page still shows the OPPs. */
	err = session_history(session, &history, msg);
	if (err == -ENOENT && section->now->domain.monitor == MONITOR_NONE) {
		board_aging_of_rings(&section->board.aging, NULL, 0, &section->now->domain.layout);
		err = 0;
	} else if (!err) {
		err = board_aging_find(&section->board, session, domain, msg);
	}
	if (!err && history)
		err = history_events(history, &section->now->domain, &section->events,
				     &section->n_events, msg);
	if (err)
		return err;
	section->series = (struct aging_series){ &section->board.aging, .board = &section->board };
	aging_series_init(&section->series, cli_number(cli, "margin-ps", NAN));
	stock_margin_fit(&section->margin, &section->series);
	if (aging_span_s(&section->board.aging) < AGING_MIN_SPAN_S)
		section->margin.runs_out_s = (struct trend_range){ NAN, NAN, NAN };
	return 0;
}

static double last_s(const struct aging_series *series)
{
	return series->first_s + aging_series_span_years(series) * SECONDS_PER_YEAR;
}

/* The gravest of the domain's troubles, as a rank from 1 up; or 0. */
static int concern(const struct domain_section *section, struct message *words)
{
	const struct snapshot *now = section->now;
	double soon_s = last_s(&section->series) + SECONDS_PER_YEAR;

	if (now->shortfall.text[0])
		return message_fail(words, 5, "%s", now->shortfall.text);
	if (now->faulty)
		return message_fail(words, 4, "%s", now->why_stock.text);
	if (now->has_vmin && now->advice.margin_v < LOW_MARGIN_V)
		return message_fail(words, 3, "stock has only %.0f mV to spare",
				    1e3 * now->advice.margin_v);
	if (section->margin.runs_out_s.best < soon_s || section->series.runs_out_s.best < soon_s)
		return message_fail(words, 2, "its margin is gone within a year");
	if (now->warning.text[0])
		return message_fail(words, 1, "%s", now->warning.text);
	return 0;
}

static void put_concerns(FILE *out, const struct domain_section *sections, size_t n)
{
	bool any = false;

	for (int rank = 5; rank; rank--) {
		for (size_t i = 0; i < n; i++) {
			struct message words;

			if (concern(&sections[i], &words) != rank)
				continue;
			if (!any)
				fputs("<h2>Look at first</h2>\n", out);
			any = true;
			fprintf(out, "<p class=%s><a href=#domain-%zu>",
				rank > 3 ? "alarm" : "note", i);
			page_text(out, "%s", sections[i].now->domain.name);
			fputs("</a>", out);
			page_text(out, ": %s.", words.text);
			fputs("</p>\n", out);
		}
	}
	if (!any)
		page_put(out, "p", "Nothing needs attention.");
}

static void put_tuning(FILE *out, const struct snapshot *now)
{
	double gain_v = snapshot_mean_retune_gain_v(now);

	page_text(out,
		  now->predicted ? "Its plan comes from its ring and a lot, after %s of use. " :
				   "It was tuned %s of powered time ago. ",
		  span_format(snapshot_tuned_s(now)).text);
	if (gain_v > 0)
		page_text(out, "A tuning now would win up to %.0f mV more. ", 1e3 * gain_v);
}

static void put_words(FILE *out, const struct domain_section *section)
{
	const struct snapshot *now = section->now;

	fputs("<p>", out);
	if (now->status.in_band)
		page_text(out, "It runs on calibrated voltages. ");
	else if (now->steerable || now->faulty || now->status.refusal.text[0])
		page_text(out, "It runs at stock: %s. ", now->why_stock.text);
	else
		page_text(out, "This board is only read. ");
	if (now->fade.n)
		put_tuning(out, now);
	if (now->domain.monitor != MONITOR_NONE)
		aging_series_put_verdict(out, &section->series);
	if (section->margin.trend.n_shapes && !now->shortfall.text[0] &&
	    aging_span_s(&section->board.aging) >= AGING_MIN_SPAN_S) {
		page_text(out, " The margin at stock ");
		aging_series_put_forecast(out, section->margin.runs_out_s, last_s(&section->series),
					  0);
	}
	fputs("</p>\n", out);
	if (now->simulated)
		page_put(out, "p class=note", "This chip is simulated.");
	if (now->warning.text[0])
		page_put(out, "p class=note", "Warning: %s.", now->warning.text);
	if (now->domain.monitor != MONITOR_NONE)
		aging_series_put_notes(out, &section->series);
	if (section->no_curves.text[0])
		page_put(out, "p class=note", "No V-Fmax curves: %s.", section->no_curves.text);
}

static void put_tiles(FILE *out, const struct domain_section *section)
{
	const struct snapshot *now = section->now;
	const struct aging_series *series = &section->series;

	fputs("<dl class=tiles>", out);
	page_tile(out, "Power saved now", 100 * snapshot_mean_saved(now), 1, "%");
	page_tile(out, "Energy saved", 100 * plan_section_saved(series), 1, "%");
	page_tile(out, "Margin at stock", now->has_vmin ? 1e3 * now->advice.margin_v : NAN, 0,
		  "mV");
	page_tile(out, "Aging", aging_pct(series->aging, series->now_ps.best), 2, "%");
	page_tile(out, "Temperature", now->status.temperature_c, 0, "°C");
	page_tile(out, "Readings", (double)series->n, 0, "");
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

static void put_section(FILE *out, const struct domain_section *section, size_t number)
{
	const struct snapshot *now = section->now;

	fprintf(out, "<section id=domain-%zu>\n", number);
	page_put(out, "h2", "%s, chip %s", now->domain.name, now->domain.chip_id);
	put_words(out, section);
	put_tiles(out, section);
	fputs("<div class=charts>\n", out);
	if (section->curves.fmax_mhz)
		plan_section_put_curves(out, now, &section->curves);
	if ((now->calibrates || now->tuned) && now->domain.limits.n_opps)
		plan_section_put_voltages(out, now);
	if (!now->calibrates)
		curves_put_rings(out, &now->domain, &section->board.aging);
	plan_section_put_saving(out, &section->series);
	aging_series_put_charts(out, &section->series);
	plan_section_put_margin(out, &section->series, &section->margin);
	fputs("</div>\n", out);
	if (now->steerable || (now->calibrates && now->domain.limits.n_opps)) {
		page_put(out, "h3", "Operating points");
		plan_section_put_table(out, now);
	}
	put_events(out, section->events, section->n_events);
	fputs("</section>\n", out);
}

int board_page(FILE *out, const struct cli *cli, struct session *session, struct message *msg)
{
	size_t n = session_count(session);
	struct domain_section *sections = xcalloc(n, sizeof(*sections));
	int err = 0;

	for (size_t i = 0; !err && i < n; i++)
		err = gather(&sections[i], cli, session, i, msg);
	if (!err) {
		page_begin(out, "vfcal board report");
		put_concerns(out, sections, n);
		for (size_t i = 0; i < n; i++)
			put_section(out, &sections[i], i);
		page_end(out);
	}
	for (struct domain_section *section = sections; section < sections + n; section++) {
		aging_series_free(&section->series);
		board_aging_free(&section->board);
		fmax_curves_free(&section->curves);
		free(section->events);
	}
	free(sections);
	return err;
}
