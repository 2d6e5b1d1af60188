// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/report/plan-section.h"

#include <math.h>
#include <stdlib.h>

#include "base/units.h"
#include "base/util.h"
#include "vfcal/report/curves.h"
#include "vfcal/report/page.h"

#define MARGIN_NOISE_V 0.001
#define MARGIN_WEAR_V 0.03
/* The lot's needs are known no better, however many calibrations agree. */
#define MARGIN_RESOLUTION_V 0.002
/* So many of the latest calibrations give the margin that the chip would have with no wear. */
#define RECENT_RECORDS 30
/* When it was new is not known. If that was long ago, the trend finds a jump. */
#define NEW_YEARS (-0.02)
/*
 * The margin's errors follow the seasons and the wear itself, so the fit is too sure of itself.
 * What is still to be lost is taken to be known within this share.
 */
#define FUTURE_DOUBT 0.33
#define APPLIED_COLOUR 2
#define ADVISED_COLOUR 3

/* What is not known is NAN. So is the applied voltage of an OPP above the cap. */
struct opp_voltages {
	size_t n;
	double mhz[VFCAL_MAX_OPPS], stock_v[VFCAL_MAX_OPPS], applied_v[VFCAL_MAX_OPPS];
	double advised_v[VFCAL_MAX_OPPS];
};

static struct opp_voltages opps_of(const struct snapshot *now)
{
	const struct vfcal_band *band = snapshot_band(now);
	struct opp_voltages opps = { now->domain.limits.n_opps };

	for (size_t i = 0; i < opps.n; i++) {
		int khz = now->domain.khz[i];
		bool runs = !now->status.cap_khz || khz <= now->status.cap_khz;

		opps.mhz[i] = khz / 1e3;
		opps.stock_v[i] = now->domain.limits.stock_uv[i] / 1e6;
		opps.applied_v[i] = runs ? now->status.target_uv[i] / 1e6 : NAN;
		opps.advised_v[i] = band && (!band->cap_khz || khz <= band->cap_khz) ?
					    band->uv[i] / 1e6 :
					    NAN;
	}
	return opps;
}

static struct trend_range lost_v(const struct trend *trend, double years)
{
	struct trend_range lost = trend_interval(trend, years);
	double doubt = FUTURE_DOUBT * fmax(0, lost.best - trend_wear(trend, trend->last_years));

	return (struct trend_range){ lost.best, lost.low - doubt, lost.high + doubt };
}

static struct trend_range runs_out_years(const struct trend *trend)
{
	double all_v = -trend->baseline;
	double left_v = fmax(0, all_v - trend_wear(trend, trend->last_years));

	return (struct trend_range){
		trend_forecast(trend, all_v).best,
		trend_forecast(trend, all_v - left_v + left_v / (1 + FUTURE_DOUBT)).low,
		trend_forecast(trend, all_v - left_v + left_v / (1 - FUTURE_DOUBT)).high,
	};
}

static double unworn_margin_v(const struct aging_series *series)
{
	double sum_v = 0;
	size_t n = 0;

	for (size_t i = series->n; i && n < RECENT_RECORDS; i--) {
		const struct record *record = &series->board->records[i - 1];

		if (isfinite(record->margin_v + record->wear_v)) {
			sum_v += record->margin_v + record->wear_v;
			n++;
		}
	}
	return n ? sum_v / (double)n : NAN;
}

/* The trend is the wear's, since the rest of the margin wavers with the season's temperature. */
void stock_margin_fit(struct stock_margin *margin, const struct aging_series *series)
{
	static const struct trend_prior prior = { 0, MARGIN_NOISE_V, MARGIN_WEAR_V,
						  MARGIN_RESOLUTION_V };
	struct trend_point *points = xcalloc(series->n + 1, sizeof(*points));
	struct trend_range at = { NAN, NAN, NAN };
	double unworn_v = unworn_margin_v(series);
	size_t n = 0;

	for (size_t i = 0; i < series->n; i++) {
		const struct record *record = &series->board->records[i];

		if (!isfinite(record->margin_v + record->wear_v))
			continue;
		/* Wear slows from the chip's first day, so the trend starts from a new chip. */
		if (!n)
			points[n++] = (struct trend_point){ NEW_YEARS, -unworn_v };
		points[n++] = (struct trend_point){ series->years[i], record->wear_v - unworn_v };
	}
	trend_fit(&margin->trend, points, n, &prior);
	if (margin->trend.n_shapes)
		at = runs_out_years(&margin->trend);
	margin->runs_out_s = (struct trend_range){ series->first_s + at.best * SECONDS_PER_YEAR,
						   series->first_s + at.low * SECONDS_PER_YEAR,
						   series->first_s + at.high * SECONDS_PER_YEAR };
	free(points);
}

double plan_section_saved(const struct aging_series *series)
{
	double sum = 0, years = 0;

	for (size_t i = 1; i < series->n; i++) {
		double share = series->board->records[i - 1].saved_share;
		double span = series->years[i] - series->years[i - 1];

		if (isnan(share))
			continue;
		sum += share * span;
		years += span;
	}
	return years > 0 ? sum / years : NAN;
}

void plan_section_put_curves(FILE *out, const struct snapshot *now,
			     const struct fmax_curves *curves)
{
	struct opp_voltages opps = opps_of(now);
	struct chart marks = {};

	chart_add(&marks, &(struct plot_series){ PLOT_POINTS, "stock", PLOT_COLOURS - 1, opps.n,
						 opps.stock_v, opps.mhz });
	if (now->status.in_band)
		chart_add(&marks, &(struct plot_series){ PLOT_POINTS, "applied", APPLIED_COLOUR,
							 opps.n, opps.applied_v, opps.mhz });
	curves_put(out, &curves->grid, curves->fmax_mhz, curves->safe_mhz, &marks,
		   "From the last calibration. Each band reaches down to the safe frequency.");
}

static void add_voltages(struct chart *chart, const char *label, int colour,
			 const struct opp_voltages *opps, const double *v)
{
	chart_add(chart, &(struct plot_series){ PLOT_LINE, label, colour, opps->n, opps->mhz, v });
	chart_add(chart, &(struct plot_series){ PLOT_POINTS, NULL, colour, opps->n, opps->mhz, v });
}

void plan_section_put_voltages(FILE *out, const struct snapshot *now)
{
	struct chart chart = { "Stock and applied voltage", "Frequency (MHz)", "Voltage (V)" };
	struct opp_voltages opps = opps_of(now);

	add_voltages(&chart, "stock", PLOT_COLOURS - 1, &opps, opps.stock_v);
	if (now->status.in_band)
		add_voltages(&chart, "applied", APPLIED_COLOUR, &opps, opps.applied_v);
	else
		add_voltages(&chart, "advised", ADVISED_COLOUR, &opps, opps.advised_v);
	chart_write(out, &chart,
		    now->status.in_band ? "At the present temperature." :
					  "The stock voltages are the ones applied.");
}

/* @x and the member at @offset of each record, times @scale, in one array to be freed. */
static double *history_of(const struct aging_series *series, struct time_axis axis, size_t offset,
			  double scale)
{
	double *x = xcalloc(2 * series->n + 1, sizeof(double));

	for (size_t i = 0; i < series->n; i++) {
		const char *record = (const char *)&series->board->records[i];

		x[i] = series->years[i] * axis.per_year;
		x[series->n + i] = scale * *(const double *)(record + offset);
	}
	return x;
}

void plan_section_put_saving(FILE *out, const struct aging_series *series)
{
	struct time_axis axis = chart_time_axis(aging_series_span_years(series));
	struct chart chart = { "Energy saved", axis.label, "Dynamic energy saved (%)" };
	double *x = history_of(series, axis, offsetof(struct record, saved_share), 100);
	const double ends[] = { 0, aging_series_span_years(series) * axis.per_year }, zero[2] = {};

	chart_add(&chart, &(struct plot_series){ PLOT_STEPS, NULL, APPLIED_COLOUR, series->n, x,
						 x + series->n });
	if (chart.n)
		chart_add(&chart,
			  &(struct plot_series){ PLOT_DASHED, NULL, PLOT_GREY, 2, ends, zero });
	chart_write(out, &chart,
		    "From the voltages squared, with every OPP weighted alike, and no leakage.");
	free(x);
}

void plan_section_put_margin(FILE *out, const struct aging_series *series,
			     const struct stock_margin *margin)
{
	double span_years = aging_series_span_years(series), start_v = -margin->trend.baseline;
	struct time_axis axis = chart_time_axis(span_years);
	struct chart chart = { "Margin at stock", axis.label, "Margin (mV)" };
	double *x = history_of(series, axis, offsetof(struct record, margin_v), 1e3);
	const double ends[] = { 0, 2 * span_years * axis.per_year }, zero[2] = {};
	struct forecast_curve forecast;

	for (size_t i = 0; i < FORECAST_POINTS; i++) {
		double years = forecast_curve_years(span_years, i);
		struct trend_range lost = lost_v(&margin->trend, years);

		forecast_curve_set(&forecast, i, years * axis.per_year,
				   (struct trend_range){ 1e3 * (start_v - lost.best),
							 1e3 * (start_v - lost.high),
							 1e3 * (start_v - lost.low) });
	}
	chart_add(&chart, &(struct plot_series){ PLOT_POINTS, "readings", PLOT_GREY, series->n, x,
						 x + series->n });
	forecast_curve_draw(&chart, &forecast);
	if (chart.n)
		chart_add(&chart, &(struct plot_series){ PLOT_LINE, NULL, 1, 2, ends, zero });
	chart_write(out, &chart,
		    "Of the tightest OPP, at the worst temperature. The alarm comes before zero.");
	free(x);
}

void plan_section_put_table(FILE *out, const struct snapshot *now)
{
	static const char *const headings[] = { "#OPP (MHz)",	"#Stock (V)", "#Advised (V)",
						"#Applied (V)", "#Saved (%)", NULL };
	struct opp_voltages opps = opps_of(now);

	page_table_begin(out, "Operating points", headings);
	for (size_t i = 0; i < opps.n; i++) {
		fputs("<tr>", out);
		page_put(out, "td class=n", "%g", opps.mhz[i]);
		page_number(out, opps.stock_v[i], 4);
		page_number(out, opps.advised_v[i], 4);
		if (isnan(opps.applied_v[i])) {
			fputs("<td class=n>capped<td>", out);
			continue;
		}
		page_number(out, opps.applied_v[i], 4);
		page_number(out, 100 * snapshot_saved(now, (int)i, now->status.target_uv[i]), 1);
	}
	page_table_end(out);
}
