// SPDX-License-Identifier: GPL-2.0-only
/*
 * The report on many logs sums up the fleet, shows the chips to look at first, and lists the events
 * and every chip.
 */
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

static double median_pct(const struct fleet_rank *rank)
{
	double *values = xcalloc(rank->n + 1, sizeof(double)), result;
	size_t n = 0;

	for (size_t i = 0; i < rank->n; i++)
		if (isfinite(rank->chips[i].aging_pct))
			values[n++] = rank->chips[i].aging_pct;
	result = n >= MIN_FLEET ? median(values, n) : NAN;
	free(values);
	return result;
}

static void put_tiles(FILE *out, const struct fleet_rank *rank, const struct cli *cli)
{
	double n_aging = 0, n_jumped = 0, n_short = 0, n_unjudged = 0;

	for (const struct fleet_chip *chip = rank->chips; chip < rank->chips + rank->n; chip++) {
		n_aging += chip->aging;
		n_jumped += !isnan(chip->jump_ps);
		n_short += chip->concern == CONCERN_MARGIN;
		n_unjudged += chip->unjudged;
	}
	fputs("<dl class=tiles>", out);
	page_tile(out, "Chips", (double)rank->n, 0, "");
	page_tile(out, "Found aging", n_aging, 0, "");
	page_tile(out, "Median aging", median_pct(rank), 2, "%");
	page_tile(out, "With a jump", n_jumped, 0, "");
	page_tile(out, "Margin gone in a year", cli_given(cli, "margin-ps") ? n_short : NAN, 0, "");
	page_tile(out, "Not judged", n_unjudged ? n_unjudged : NAN, 0, "");
	fputs("</dl>\n", out);
}

static void put_name(FILE *out, const struct fleet_rank *rank, const struct fleet_chip *chip)
{
	if (chip->section)
		fprintf(out, "<a href=#chip-%td>", chip - rank->chips + 1);
	page_text(out, "%s", chip->name);
	if (chip->section)
		fputs("</a>", out);
}

static void put_reason(FILE *out, const struct fleet_chip *chip, double median)
{
	if (chip->concern == CONCERN_MARGIN) {
		page_text(out, " Its margin ");
		aging_series_put_forecast(out, chip->runs_out_s, chip->last_s, chip->unit_s);
	}
	if (!isnan(chip->jump_ps))
		page_text(out, " Its delay has jumped by %+.0f ps.", chip->jump_ps);
	if (chip->aging) {
		page_text(out, " It is %.2f %% slower", chip->aging_pct);
		if (median > 0.01 && chip->aging_pct > 1.5 * median)
			page_text(out, ", %.1f times the median,", chip->aging_pct / median);
		page_text(out, " and heads for %.2f %% in a year.", chip->ahead_pct);
	}
	if (chip->concern == CONCERN_SENSOR)
		page_text(out, " A TV sensor disagrees with the others.");
	if (chip->concern == CONCERN_UNJUDGED)
		page_text(out, " It has too little data for a verdict.");
}

static void put_first(FILE *out, const struct fleet_rank *rank)
{
	const struct fleet_chip *chip = rank->chips, *end = chip + rank->n;
	double median = median_pct(rank);

	page_put(out, "h2", "Look at first");
	if (!rank->n || !chip->concern) {
		page_put(out, "p", "Nothing needs attention.");
		return;
	}
	fputs("<ol>\n", out);
	for (; chip < end && chip->section && chip->concern; chip++) {
		fputs("<li>", out);
		put_name(out, rank, chip);
		fputc(':', out);
		put_reason(out, chip, median);
		fputs("</li>\n", out);
	}
	fputs("</ol>\n", out);
}

static void put_histogram(FILE *out, const struct fleet_rank *rank)
{
	struct chart chart = { "Aging across the fleet", "Aging (%)", "Chips" };
	size_t n = (size_t)fmin(MAX_BARS, ceil(2 * sqrt((double)rank->n)));
	double x[MAX_BARS], counts[MAX_BARS] = {}, zero[MAX_BARS] = {};
	double low = NAN, high = NAN, width;

	for (size_t i = 0; i < rank->n; i++) {
		low = fmin(low, rank->chips[i].aging_pct);
		high = fmax(high, rank->chips[i].aging_pct);
	}
	width = (high - low) / (double)(n - 1);
	if (!(width > 0 && isfinite(width)))
		return;
	for (size_t i = 0; i < n; i++)
		x[i] = low + width * (double)i;
	for (size_t i = 0; i < rank->n; i++)
		if (!isnan(rank->chips[i].aging_pct))
			counts[lround((rank->chips[i].aging_pct - low) / width)]++;
	chart_add(&chart, &(struct plot_series){ PLOT_BARS, NULL, 0, n, x, counts, zero });
	chart_write(out, &chart, "Each chip's growth in delay since its first reading.");
}

/* The first half of the dots are the first chips; the rest are spread evenly over the others. */
static void put_aging_rate(FILE *out, const struct fleet_rank *rank)
{
	struct chart chart = { "Aging and its pace", "Aging (%)", "More in the next year (%)" };
	size_t n = rank->n < MAX_DOTS ? rank->n : MAX_DOTS, half = n / 2, n_first = 0;
	double x[MAX_DOTS], y[MAX_DOTS];

	for (size_t i = 0; i < n; i++) {
		const struct fleet_chip *chip =
			&rank->chips[i < half ? i :
						half + (i - half) * (rank->n - half) / (n - half)];

		x[i] = chip->aging_pct;
		y[i] = chip->ahead_pct - chip->aging_pct;
		n_first += chip->section && n_first == i;
	}
	chart_add(&chart, &(struct plot_series){ PLOT_POINTS, "other chips", 0, n - n_first,
						 x + n_first, y + n_first });
	chart_add(&chart, &(struct plot_series){ PLOT_POINTS, "look at first", 1, n_first, x, y });
	chart_write(out, &chart,
		    n < rank->n ? "A dot for each of a sample of the chips that are aging." :
				  "A dot for each chip that is aging.");
}

static void put_events(FILE *out, const struct fleet_rank *rank)
{
	page_put(out, "h2", "Events");
	if (!rank->n_events) {
		page_put(out, "p", "None.");
		return;
	}
	if (rank->n_events > MAX_EVENTS)
		page_put(out, "p", "The latest %d of %zu.", MAX_EVENTS, rank->n_events);
	page_table_begin(out, "Events", (const char *const[]){ "Time", "Chip", "Event", NULL });
	for (size_t i = 0; i < rank->n_events && i < MAX_EVENTS; i++) {
		const struct fleet_event *event = &rank->events[i];

		fputs("<tr>", out);
		page_put(out, "td class=t", "%s", page_day(event->time_s, event->unit_s).text);
		page_put(out, "td", "%s", event->chip);
		page_put(out, "td", "%s", event->words);
	}
	page_table_end(out);
}

static void put_chips(FILE *out, const struct fleet_rank *rank, bool has_margin)
{
	const char *const headings[] = { "Chip",	"Verdict",   "#Aging (%)",
					 "#Aging (ps)", "#Low (ps)", "#High (ps)",
					 "#Readings",	"#Years",    has_margin ? "Runs out" : NULL,
					 NULL };

	page_put(out, "h2", "Every chip");
	if (rank->n > MAX_ROWS)
		page_put(out, "p", "The first %d of %zu. 'vfcal aging --summary' lists them all.",
			 MAX_ROWS, rank->n);
	page_table_begin(out, "Chips", headings);
	for (size_t i = 0; i < rank->n && i < MAX_ROWS; i++) {
		const struct fleet_chip *chip = &rank->chips[i];

		fputs("<tr><td class=t>", out);
		put_name(out, rank, chip);
		page_put(out, "td", chip->aging ? "aging" : "undetected");
		page_number(out, chip->aging_pct, 2);
		page_number(out, chip->aging_ps.best, 1);
		page_number(out, chip->aging_ps.low, 1);
		page_number(out, chip->aging_ps.high, 1);
		page_number(out, (double)chip->n_readings, 0);
		page_number(out, chip->span_years, 1);
		if (has_margin)
			page_put(out, "td class=t", "%s",
				 page_day(chip->runs_out_s.best, chip->unit_s).text);
	}
	page_table_end(out);
}

static void put_page(FILE *out, const struct fleet_rank *rank, const struct cli *cli)
{
	page_begin(out, "vfcal fleet report");
	put_tiles(out, rank, cli);
	put_first(out, rank);
	if (rank->n >= MIN_FLEET) {
		fputs("<div class=charts>\n", out);
		put_histogram(out, rank);
		put_aging_rate(out, rank);
		fputs("</div>\n", out);
	}
	page_put(out, "h2", "In detail");
	for (size_t i = 0; i < rank->n && rank->chips[i].section; i++)
		fprintf(out, "<section id=chip-%zu>\n%s</section>\n", i + 1,
			rank->chips[i].section);
	put_events(out, rank);
	put_chips(out, rank, cli_given(cli, "margin-ps"));
	page_end(out);
}

int fleet_page(FILE *out, const struct cli *cli, struct message *msg)
{
	struct fleet_rank rank;
	int err = fleet_rank_build(&rank, cli, msg);

	if (!err)
		put_page(out, &rank, cli);
	fleet_rank_free(&rank);
	return err;
}
