/* SPDX-License-Identifier: GPL-2.0-only */
/* One chip's delay over time, whether it comes from a log or from a board's history. */
#ifndef VFCAL_VFCAL_REPORT_AGING_SECTION_H
#define VFCAL_VFCAL_REPORT_AGING_SECTION_H

#include "model/aging/aging.h"
#include "vfcal/board/aging.h"
#include "vfcal/report/chart.h"

struct course {
	size_t n;
	double *years, *raw_ps, *corrected_ps; /* the first reading is at 0 years */
	double first_s, unit_s; /* when that was; see page_day() */
	bool of_rings, aging;
	double start_ps;
	struct trend_range now_ps; /* the aging at the last reading; NAN if it is not known */
	double margin_ps; /* or NAN */
	struct trend_range runs_out_s;
	/* One of these is set, and must outlive the course. */
	const struct aging *log;
	const struct board_aging *board;
};

void course_of_log(struct course *course, const struct aging *aging, struct reading *const *log,
		   double margin_ps);
void course_of_board(struct course *course, const struct board_aging *aging, double margin_ps);
void course_free(struct course *course);

double course_span_years(const struct course *course);
/* The likeliest aging, @years after the last reading. */
double course_ahead_ps(const struct course *course, double years);
/* Of the delay at the start. */
double course_pct(const struct course *course, double ps);

/* A sentence or two on its aging, and on when that reaches the margin. */
void course_put_verdict(FILE *out, const struct course *course);
/* Two figures: raw and corrected delay, and aging with its forecast. */
void course_put_charts(FILE *out, const struct course *course);

/* The end of a sentence such as "The margin runs out ". */
void course_put_forecast(FILE *out, struct trend_range times_s, double last_s, double unit_s);

/* A trend with its band, carried on for as long again as it was watched. */
#define OUTLOOK_POINTS 61

struct outlook {
	double x[OUTLOOK_POINTS], best[OUTLOOK_POINTS], low[OUTLOOK_POINTS], high[OUTLOOK_POINTS];
};

double outlook_years(double span_years, size_t point);
void outlook_set(struct outlook *outlook, size_t point, double x, struct trend_range range);
void outlook_draw(struct chart *chart, const struct outlook *outlook);

#endif
