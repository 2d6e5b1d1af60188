// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/aging/notes.h"

#include <math.h>

#include "store/config.h"

#define LEAST_NOTED_DOUBT 5e-4

static struct message *next(struct aging_notes *notes)
{
	return &notes->lines[notes->n++];
}

static struct time_text time_as_logged(double time_s, const struct chip_log *log)
{
	struct time_text text;

	if (!log || !log->unit_s)
		return time_format(round(time_s));
	snprintf(text.text, sizeof(text.text), "time %.10g", time_s / log->unit_s);
	return text;
}

static void note_wrong_dates(struct aging_notes *notes, const struct aging *aging,
			     const struct chip_log *log)
{
	size_t n_mended = 0, n_lost = 0, first = log->n;

	for (const struct aging_row *row = aging->rows; row < aging->rows + aging->n_rows; row++) {
		n_mended += row->mended;
		n_lost += row->use == AGING_NO_TIME;
		if ((row->mended || row->use == AGING_NO_TIME) && row->source < first)
			first = row->source;
	}
	if (first < log->n)
		message_set(
			next(notes),
			"line %zu is dated %s, so the clock was wrong; of such rows, %zu placed by their neighbours and %zu left out (--clock steady takes them as they are)",
			log->rows[first]->line, time_as_logged(log->rows[first]->time_s, log).text,
			n_mended, n_lost);
}

static void note_setback(struct aging_notes *notes, const struct aging *aging,
			 const struct chip_log *log)
{
	for (const struct aging_row *row = aging->rows; row < aging->rows + aging->n_rows; row++)
		if (row->set_back)
			message_set(
				next(notes),
				"line %zu goes back to dates that earlier rows have covered, and the rows are sorted by date; if the clock was set back, give --clock uptime",
				log->rows[row->source]->line);
}

static void note_clock(struct aging_notes *notes, const struct aging *aging,
		       const struct chip_log *log)
{
	if (aging->n_restarts)
		message_set(
			next(notes),
			"the time starts again %zu %s, as at a boot, and the boots are joined end to end (--clock steady sorts the rows instead)",
			aging->n_restarts, aging->n_restarts == 1 ? "time" : "times");
	else
		note_wrong_dates(notes, aging, log);
	note_setback(notes, aging, log);
	if (aging->n_gaps)
		message_set(next(notes), "%.1f days in %zu %s are taken as %s",
			    aging->gaps_s / SECONDS_PER_DAY, aging->n_gaps,
			    aging->n_gaps == 1 ? "gap" : "gaps",
			    aging->off_in_gaps ? "time off (--gaps on counts them)" :
						 "time in service (--gaps off leaves them out)");
}

static void note_jumps(struct aging_notes *notes, const struct aging *aging,
		       const struct chip_log *log)
{
	struct aging_jump jumps[TREND_MAX_JUMPS];
	size_t n = aging_jumps(aging, jumps);

	for (size_t i = 0; i < n; i++)
		message_set(next(notes), "a jump to %.2f %% %s at %s %s",
			    fabs(aging_pct(aging, jumps[i].size_ps)),
			    jumps[i].size_ps > 0 ? "slower" : "faster",
			    time_as_logged(jumps[i].time_s, log).text,
			    jumps[i].counts ? "is counted in the aging, but not as wear" :
					      "is not wear, and is left out of the aging");
	if (aging->trend.n_jumps == TREND_MAX_JUMPS)
		message_set(
			next(notes),
			"no more than %d jumps are looked for, and any others pass for wear or noise; look at shorter periods with --since and --until",
			TREND_MAX_JUMPS);
}

static void note_limits(struct aging_notes *notes, const struct aging *aging,
			const struct chip_log *log, double margin_ps)
{
	double days = aging_span_s(aging) / SECONDS_PER_DAY;
	double least_days = AGING_MIN_SPAN_S / SECONDS_PER_DAY;

	if (aging->of_rings && !aging->trend.n_shapes)
		message_set(
			next(notes),
			"still learning the board, from %zu readings over %.1f days; a verdict needs %zu over %.0f days",
			aging->n_used, days, aging->least_readings, least_days);
	else if (aging->of_rings && isnan(aging->usual_v + aging->usual_c))
		message_set(next(notes),
			    "the %s is not known, so a change in it looks like aging%s",
			    isnan(aging->usual_v) ? "voltage" : "temperature",
			    log ? "" : "; see 'vfcal doctor'");
	else if (!log && !aging->trend.n_shapes)
		message_set(next(notes), "no calibration had a profile; name one in " CONFIG_PATH);
	if (aging->trend.doubt > LEAST_NOTED_DOUBT)
		message_set(
			next(notes),
			"no later visit has the voltage and temperature of an earlier one, so a correction of %.2f %% is unchecked and widens the interval; read it again under the first conditions",
			100 * aging->trend.doubt);
	if (aging->trend.n_shapes && !isnan(margin_ps) && days < least_days)
		message_set(next(notes), "no forecast from %.1f days in service; it needs %.0f",
			    days, least_days);
}

void aging_notes_find(struct aging_notes *notes, const struct aging *aging,
		      const struct chip_log *log, double margin_ps)
{
	notes->n = 0;
	if (log)
		note_clock(notes, aging, log);
	note_jumps(notes, aging, log);
	note_limits(notes, aging, log, margin_ps);
}
