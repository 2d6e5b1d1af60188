// SPDX-License-Identifier: GPL-2.0-only
/*
 * On a quiet board no metric changes between calibrations, so the file is not rewritten and the
 * flash is spared.
 */
#include "vfcald/metrics.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "base/file.h"
#include "base/memfile.h"
#include "base/util.h"

/* A calibration's time is worked out anew from two clocks. Less than this is their rounding. */
#define CLOCK_JITTER_S 2

/* One domain's samples. NAN leaves a series out. */
struct figures {
	double running, plan_wanted, plan_in_force, fault, warning, shortfall;
	double calibrations, calibrated_s, interval_s, temperature_c;
	double stock_v, target_v, saved, cap_hz;
	double margin_v, rail_error_v, wear_v, aging;
	double ring_hz, aging_low, tuned_s, retune_gain_v;
};

#define AT(member) offsetof(struct figures, member)

static const struct metric_family {
	const char *name;
	size_t offset;
	const char *help;
} families[] = {
	{ "running", AT(running), "1 until vfcald is stopped." },
	{ "plan_wanted", AT(plan_wanted), "1 if the mode or 'vfcal apply' asks for a plan." },
	{ "plan_in_force", AT(plan_in_force), "1 on calibrated voltages, 0 at stock." },
	{ "fault", AT(fault), "1 if a calibration has failed, or plans are locked out." },
	{ "warning", AT(warning), "1 if 'vfcal status' shows a warning." },
	{ "shortfall", AT(shortfall), "1 if the chip needs more than stock." },
	{ "calibrations_total", AT(calibrations), "Calibrations since vfcald started." },
	{ "calibration_timestamp_seconds", AT(calibrated_s),
	  "When the last calibration succeeded; 0 before the first." },
	{ "calibration_interval_seconds", AT(interval_s),
	  "The longest time that is configured between calibrations." },
	{ "calibration_temperature_celsius", AT(temperature_c), "At the last calibration." },
	{ "stock_volts", AT(stock_v), "The highest OPP's stock voltage." },
	{ "target_volts", AT(target_v), "The highest OPP's voltage now." },
	{ "saved_ratio", AT(saved), "Share of the dynamic power saved, averaged over the OPPs." },
	{ "frequency_cap_hertz", AT(cap_hz), "The limit that vfcal sets on the clock; 0 is none." },
	{ "margin_volts", AT(margin_v), "By how much stock clears the tightest OPP's need." },
	{ "rail_error_volts", AT(rail_error_v), "The die's voltage less the regulator's." },
	{ "wear_volts", AT(wear_v), "The voltage that makes up for the chip's wear." },
	{ "aging_ratio", AT(aging),
	  "Growth of the corrected delay since the fuses or first reading." },
	{ "aging_low_ratio", AT(aging_low),
	  "The low end of its 95 % interval, where the rings give it." },
	{ "ring_hertz", AT(ring_hz),
	  "The rings at the last calibration, uncorrected, where they give the aging." },
	{ "tuning_age_seconds", AT(tuned_s),
	  "The most powered time from the last tuning to the last calibration." },
	{ "retune_gain_volts", AT(retune_gain_v),
	  "The most that tuning again would win, averaged over the OPPs." },
};

static double last_temperature_c(const struct snapshot *now)
{
	if (now->has_vmin)
		return now->vmin.temperature_c;
	return now->sweep.n ? now->sweep.points->temperature_c : now->fade.n ? now->faded_c : NAN;
}

static struct figures figures_of(const struct loop *loop, double calibrated_s,
				 const struct ring_drift *drift)
{
	const struct snapshot *now = &loop->now;
	const struct vfcal_limits *limits = &now->domain.limits;
	double has_vmin = now->has_vmin ? 1 : NAN, steered = now->steerable ? 1 : NAN;
	double measured = snapshot_is_followed(now) ? 1 : NAN;
	int top = limits->n_opps ? limits->n_opps - 1 : 0;

	return (struct figures){
		.running = now->running,
		.plan_wanted = snapshot_takes_plans(now) && loop_is_chosen(loop),
		.plan_in_force = now->status.in_band,
		.fault = now->faulty,
		.warning = !!now->warning.text[0],
		.shortfall = !!now->shortfall.text[0],
		.calibrations = (double)now->n_calibrations,
		.calibrated_s = measured * calibrated_s,
		.interval_s = measured * now->config.policy.interval_s,
		.temperature_c = last_temperature_c(now),
		.stock_v = steered * limits->stock_uv[top] / 1e6,
		.target_v = steered * now->status.target_uv[top] / 1e6,
		.saved = snapshot_mean_saved(now),
		.cap_hz = steered * 1e3 * now->status.cap_khz,
		.margin_v = has_vmin * now->advice.margin_v,
		.rail_error_v = has_vmin * now->vmin.rail_error_v,
		.wear_v = has_vmin * wear_mean_v(&now->vmin.wear),
		.aging = snapshot_ages_by_self_test(now) ?
				 snapshot_aging_ps(now) / now->domain.fuses.values[VALUE_DELAY] :
				 drift->aging,
		.ring_hz = drift->ring_hz,
		.aging_low = drift->low,
		.tuned_s = round(snapshot_tuned_s(now)),
		.retune_gain_v = now->fade.n ? now->retune_gain_v : NAN,
	};
}

/* One byte that is not UTF-8 would cost the whole file, so all but printable ASCII is replaced. */
static void put_label(FILE *out, const char *start, const char *value)
{
	fprintf(out, "%s=\"", start);
	for (; *value; value++) {
		if (*value == '"' || *value == '\\')
			fputc('\\', out);
		fputc(*value >= ' ' && *value <= '~' ? *value : '?', out);
	}
	fputc('"', out);
}

static void put_heading(FILE *out, const char *name, const char *help)
{
	fprintf(out, "# HELP vfcal_%s %s\n# TYPE vfcal_%s %s\n", name, help, name,
		strstr(name, "_total") ? "counter" : "gauge");
}

static void put_info(FILE *out, const struct loop *loops, size_t n)
{
	put_heading(out, "info", "Which chip a domain is, and the release of vfcald.");
	for (const struct loop *loop = loops; loop < loops + n; loop++) {
		put_label(out, "vfcal_info{domain", loop->now.domain.name);
		put_label(out, ",chip", loop->now.domain.chip_id);
		put_label(out, ",simulated", loop->now.simulated ? "yes" : "no");
		put_label(out, ",version", VFCAL_VERSION_TEXT);
		fputs("} 1\n", out);
	}
}

static void put_family(FILE *out, const struct metric_family *family, const struct loop *loops,
		       const struct figures *figures, size_t n)
{
	bool begun = false;

	for (size_t i = 0; i < n; i++) {
		double value = *(const double *)((const char *)&figures[i] + family->offset);

		if (!isfinite(value))
			continue;
		if (!begun)
			put_heading(out, family->name, family->help);
		begun = true;
		fprintf(out, "vfcal_%s", family->name);
		put_label(out, "{domain", loops[i].now.domain.name);
		fprintf(out, value == floor(value) ? "} %.0f\n" : "} %.6g\n", value);
	}
}

/* From the uptime, so that it follows a wall clock which is set long after boot. */
static double calibrated_s(const struct snapshot *now, double written_s)
{
	double at_s = now->n_calibrations ? round((double)time(NULL) - now->since_s) : 0;

	return fabs(at_s - written_s) > CLOCK_JITTER_S ? at_s : written_s;
}

static char *compose(struct metrics *metrics, const char *state_dir, const struct loop *loops,
		     size_t n)
{
	struct figures figures[MAX_BOARDS];
	struct memfile memfile;
	FILE *out = memfile_open(&memfile);

	for (size_t i = 0; i < n; i++) {
		metrics->calibrated_s[i] = calibrated_s(&loops[i].now, metrics->calibrated_s[i]);
		ring_drift_update(&metrics->drifts[i], &loops[i].now, state_dir);
		figures[i] = figures_of(&loops[i], metrics->calibrated_s[i], &metrics->drifts[i]);
	}
	put_info(out, loops, n);
	for (size_t i = 0; i < ARRAY_SIZE(families); i++)
		put_family(out, &families[i], loops, figures, n);
	return memfile_close(&memfile);
}

static int publish(const char *path, const char *text, struct message *msg)
{
	/* node_exporter runs as another user. */
	mode_t mask = umask(022);
	int err = file_replace(path, text, msg);

	umask(mask);
	return err;
}

void metrics_update(struct metrics *metrics, const struct config *config, const struct loop *loops,
		    size_t n)
{
	char *text = compose(metrics, config->state_dir, loops, n);
	const char *path = config->metrics_file;
	struct message msg;
	int err;

	if (metrics->written && !strcmp(text, metrics->written) && !access(path, F_OK)) {
		free(text);
		return;
	}
	err = publish(path, text, &msg);
	if (err && !metrics->failing)
		fprintf(stderr, "vfcald: cannot write metrics: %s\n", msg.text);
	metrics->failing = err;
	metrics_free(metrics);
	if (err)
		free(text);
	else
		metrics->written = text;
}

void metrics_free(struct metrics *metrics)
{
	free(metrics->written);
	metrics->written = NULL;
}
