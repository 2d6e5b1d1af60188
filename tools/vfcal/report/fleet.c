// SPDX-License-Identifier: GPL-2.0-only
/* The report on many logs: the fleet, the chips to look at first, the events, and every chip. */
#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "vfcal/report/aging-section.h"
#include "vfcal/report/fleet-rank.h"
#include "vfcal/report/page.h"
#include "vfcal/report/pages.h"

#define MAX_ROWS 2000
#define MAX_EVENTS 200
#define MAX_DOTS 400
#define MAX_BARS 24
/* A median needs a few chips. */
#define MIN_FLEET 5

static double median_pct(const struct roll *roll)
{
	double *values = xcalloc(roll->n + 1, sizeof(double)), result;
	size_t n = 0;

	for (size_t i = 0; i < roll->n; i++)
		if (isfinite(roll->members[i].aging_pct))
			values[n++] = roll->members[i].aging_pct;
	result = n >= MIN_FLEET ? median(values, n) : NAN;
	free(values);
	return result;
}

static void put_tiles(FILE *out, const struct roll *roll, const struct cli *cli)
{
	double n_aging = 0, n_jumped = 0, n_short = 0, n_unjudged = 0;

	for (const struct member *member = roll->members; member < roll->members + roll->n;
	     member++) {
		n_aging += member->aging;
		n_jumped += !isnan(member->jump_ps);
		n_short += member->concern == CONCERN_MARGIN;
		n_unjudged += isnan(member->aging_ps.best) != 0;
	}
	fputs("<dl class=tiles>", out);
	page_tile(out, "Chips", (double)roll->n, 0, "");
	page_tile(out, "Found aging", n_aging, 0, "");
	page_tile(out, "Median aging", median_pct(roll), 2, "%");
	page_tile(out, "With a jump", cli_given(cli, "profile") ? n_jumped : NAN, 0, "");
	page_tile(out, "Margin gone in a year", cli_given(cli, "margin-ps") ? n_short : NAN, 0, "");
	page_tile(out, "Not judged", n_unjudged ? n_unjudged : NAN, 0, "");
	fputs("</dl>\n", out);
}

static void put_name(FILE *out, const struct roll *roll, const struct member *member)
{
	if (member->section)
		fprintf(out, "<a href=#chip-%td>", member - roll->members + 1);
	page_text(out, "%s", member->name);
	if (member->section)
		fputs("</a>", out);
}

static void put_reason(FILE *out, const struct member *member, double median)
{
	if (member->concern == CONCERN_MARGIN) {
		page_text(out, " Its margin ");
		course_put_forecast(out, member->runs_out_s, member->last_s, member->unit_s);
	}
	if (!isnan(member->jump_ps))
		page_text(out, " Its delay has jumped by %+.0f ps.", member->jump_ps);
	if (member->aging) {
		page_text(out, " It is %.2f %% slower", member->aging_pct);
		if (median > 0.01 && member->aging_pct > 1.5 * median)
			page_text(out, ", %.1f times the median,", member->aging_pct / median);
		page_text(out, " and heads for %.2f %% in a year.", member->ahead_pct);
	}
	if (member->concern == CONCERN_SENSOR)
		page_text(out, " A TV sensor disagrees with the others.");
	if (member->concern == CONCERN_UNJUDGED)
		page_text(out, " It has too few usable readings.");
}

static void put_first(FILE *out, const struct roll *roll)
{
	const struct member *member = roll->members, *end = member + roll->n;
	double median = median_pct(roll);

	page_put(out, "h2", "Look at first");
	if (!roll->n || !member->concern) {
		page_put(out, "p", "Nothing needs attention.");
		return;
	}
	fputs("<ol>\n", out);
	for (; member < end && member->section && member->concern; member++) {
		fputs("<li>", out);
		put_name(out, roll, member);
		fputc(':', out);
		put_reason(out, member, median);
		fputs("</li>\n", out);
	}
	fputs("</ol>\n", out);
}

static void put_histogram(FILE *out, const struct roll *roll)
{
	struct chart chart = { "Aging across the fleet", "Aging (%)", "Chips" };
	size_t n = (size_t)fmin(MAX_BARS, ceil(2 * sqrt((double)roll->n)));
	double x[MAX_BARS], counts[MAX_BARS] = {}, zero[MAX_BARS] = {};
	double low = NAN, high = NAN, width;

	for (size_t i = 0; i < roll->n; i++) {
		low = fmin(low, roll->members[i].aging_pct);
		high = fmax(high, roll->members[i].aging_pct);
	}
	width = (high - low) / (double)(n - 1);
	if (!(width > 0 && isfinite(width)))
		return;
	for (size_t i = 0; i < n; i++)
		x[i] = low + width * (double)i;
	for (size_t i = 0; i < roll->n; i++)
		if (!isnan(roll->members[i].aging_pct))
			counts[lround((roll->members[i].aging_pct - low) / width)]++;
	chart_add(&chart, &(struct plot_series){ PLOT_BARS, NULL, 0, n, x, counts, zero });
	chart_write(out, &chart, "Each chip's growth in delay since its first reading.");
}

/* The first half of the dots are the first chips; the rest are spread evenly over the others. */
static void put_pace(FILE *out, const struct roll *roll)
{
	struct chart chart = { "Aging and its pace", "Aging (%)", "More in the next year (%)" };
	size_t n = roll->n < MAX_DOTS ? roll->n : MAX_DOTS, half = n / 2, n_first = 0;
	double x[MAX_DOTS], y[MAX_DOTS];

	for (size_t i = 0; i < n; i++) {
		const struct member *member =
			&roll->members[i < half ?
					       i :
					       half + (i - half) * (roll->n - half) / (n - half)];

		x[i] = member->aging_pct;
		y[i] = member->ahead_pct - member->aging_pct;
		n_first += member->section && n_first == i;
	}
	chart_add(&chart, &(struct plot_series){ PLOT_POINTS, "other chips", 0, n - n_first,
						 x + n_first, y + n_first });
	chart_add(&chart, &(struct plot_series){ PLOT_POINTS, "look at first", 1, n_first, x, y });
	chart_write(out, &chart,
		    n < roll->n ? "A dot for each of a sample of the chips that are aging." :
				  "A dot for each chip that is aging.");
}

static void put_events(FILE *out, const struct roll *roll)
{
	page_put(out, "h2", "Events");
	if (!roll->n_incidents) {
		page_put(out, "p", "None.");
		return;
	}
	if (roll->n_incidents > MAX_EVENTS)
		page_put(out, "p", "The latest %d of %zu.", MAX_EVENTS, roll->n_incidents);
	page_table_begin(out, "Events", (const char *const[]){ "Time", "Chip", "Event", NULL });
	for (size_t i = 0; i < roll->n_incidents && i < MAX_EVENTS; i++) {
		const struct incident *incident = &roll->incidents[i];

		fputs("<tr>", out);
		page_put(out, "td class=t", "%s",
			 page_day(incident->time_s, incident->unit_s).text);
		page_put(out, "td", "%s", incident->chip);
		page_put(out, "td", "%s", incident->words);
	}
	page_table_end(out);
}

static void put_members(FILE *out, const struct roll *roll, bool has_margin)
{
	const char *const headings[] = { "Chip",	"Verdict",   "#Aging (%)",
					 "#Aging (ps)", "#Low (ps)", "#High (ps)",
					 "#Readings",	"#Years",    has_margin ? "Runs out" : NULL,
					 NULL };

	page_put(out, "h2", "Every chip");
	if (roll->n > MAX_ROWS)
		page_put(out, "p", "The first %d of %zu. 'vfcal aging --summary' lists them all.",
			 MAX_ROWS, roll->n);
	page_table_begin(out, "Chips", headings);
	for (size_t i = 0; i < roll->n && i < MAX_ROWS; i++) {
		const struct member *member = &roll->members[i];

		fputs("<tr><td class=t>", out);
		put_name(out, roll, member);
		page_put(out, "td", member->aging ? "aging" : "undetected");
		page_number(out, member->aging_pct, 2);
		page_number(out, member->aging_ps.best, 1);
		page_number(out, member->aging_ps.low, 1);
		page_number(out, member->aging_ps.high, 1);
		page_number(out, (double)member->n_readings, 0);
		page_number(out, member->span_years, 1);
		if (has_margin)
			page_put(out, "td class=t", "%s",
				 page_day(member->runs_out_s.best, member->unit_s).text);
	}
	page_table_end(out);
}

static void put_page(FILE *out, const struct roll *roll, const struct cli *cli)
{
	page_begin(out, "vfcal fleet report");
	put_tiles(out, roll, cli);
	put_first(out, roll);
	if (roll->n >= MIN_FLEET) {
		fputs("<div class=charts>\n", out);
		put_histogram(out, roll);
		put_pace(out, roll);
		fputs("</div>\n", out);
	}
	page_put(out, "h2", "In detail");
	for (size_t i = 0; i < roll->n && roll->members[i].section; i++)
		fprintf(out, "<section id=chip-%zu>\n%s</section>\n", i + 1,
			roll->members[i].section);
	put_events(out, roll);
	put_members(out, roll, cli_given(cli, "margin-ps"));
	page_end(out);
}

int fleet_page(FILE *out, const struct cli *cli, struct diag *diag)
{
	struct roll roll;
	int err = roll_call(&roll, cli, diag);

	if (!err)
		put_page(out, &roll, cli);
	roll_free(&roll);
	return err;
}
