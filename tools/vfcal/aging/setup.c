// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/aging/setup.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "io/number.h"
#include "store/profile-file.h"
#include "vfcal/input.h"

#define RING_PREFIX "ro_path"

int aging_setup_refuse(const struct cli *cli, struct message *msg)
{
	static const struct cli_option of_logs[] = { AGING_LOG_OPTIONS,
						     INPUT_OPTIONS,
						     { "method" } };

	for (size_t i = 0; i < ARRAY_SIZE(of_logs); i++)
		if (cli_given(cli, of_logs[i].name))
			return message_fail(msg, CLI_USAGE, "--%s needs LOG", of_logs[i].name);
	return 0;
}

static bool names_ring(const char *name)
{
	return !strncmp(name, RING_PREFIX, strlen(RING_PREFIX));
}

/* The place of @name among the references; or their number. */
static size_t find_control(struct cli_words names, const char *name)
{
	size_t i = 0;

	while (i < names.n && strcmp(names.words[i], name) != 0)
		i++;
	return i;
}

/* The unit may be left off the ring's name. */
static int add_ring(uint64_t *rings, const char *name, const struct chip_log *log,
		    struct message *msg)
{
	for (size_t ring = 0; ring < log->layout.n_paths; ring++) {
		struct value_name own = layout_name(&log->layout, layout_path(ring));
		size_t length = strlen(name);

		if (strncmp(own.text, name, length) != 0 ||
		    (own.text[length] && strcmp(own.text + length, "_mhz") != 0))
			continue;
		*rings |= UINT64_C(1) << ring;
		if ((size_t)__builtin_popcountll(*rings) < log->layout.n_paths)
			return 0;
		return message_fail(msg, CLI_USAGE, "%s: --reference leaves no ring to judge",
				    log->file);
	}
	return message_fail(msg, -EINVAL, "%s: no ring %s, which --reference names", log->file,
			    name);
}

static int parse_limit(const struct cli *cli, const char *option, const struct chip_log *log,
		       double *time_s, struct message *msg)
{
	const char *text = cli_text(cli, option, NULL);
	enum date_order order = DATE_ORDER_UNKNOWN;

	*time_s = NAN;
	if (!text)
		return 0;
	if (log->unit_s && number_parse(text, time_s)) {
		*time_s *= log->unit_s;
		return 0;
	}
	if (!log->unit_s && !timestamp_parse(text, &order, time_s))
		return 0;
	return message_fail(msg, CLI_USAGE, "--%s takes %s for %s, not '%s'", option,
			    log->unit_s ? "a number in the log's unit of time" :
					  "a date such as 2024-01-31",
			    log->file, text);
}

/* A column time_s or time_ms often holds Unix time. */
static bool is_dated(const struct chip_log *log)
{
	for (size_t i = 0; log->unit_s && log->unit_s <= 1 && i < log->n; i++)
		if (log_clock_is_unix_time(log->rows[i]->time_s))
			return true;
	return !log->unit_s;
}

int aging_setup_run(const struct aging_setup *setup, const struct chip_log *log,
		    struct aging *aging, struct message *msg)
{
	const struct cli *cli = setup->cli;
	struct cli_words names = cli_list(cli, "reference");
	struct log_aging_options options = {
		.correction = setup->layout ? &setup->correction : NULL,
		.sensor_wear = cli_number(cli, "sensor-wear", 100 * AGING_SENSOR_WEAR) / 100,
		.clock = cli_is(cli, "clock", "steady") ? LOG_CLOCK_STEADY :
			 cli_is(cli, "clock", "uptime") ? LOG_CLOCK_UPTIME :
							  LOG_CLOCK_AUTO,
		.gaps = cli_is(cli, "gaps", "off") ? LOG_GAPS_OFF :
			cli_is(cli, "gaps", "on")  ? LOG_GAPS_ON :
						     LOG_GAPS_AUTO,
		.references = setup->controls,
		.n_references = find_control(names, log->name) < names.n ? 0 : setup->n_controls,
	};
	int err = parse_limit(cli, "since", log, &options.since_s, msg) ?:
			  parse_limit(cli, "until", log, &options.until_s, msg);

	for (size_t i = 0; !err && i < names.n; i++)
		if (names_ring(names.words[i]))
			err = add_ring(&options.reference_rings, names.words[i], log, msg);
	if (!err)
		log_aging(aging,
			  &(struct aging_log){ log->rows, log->n, &log->layout, is_dated(log),
					       log->powered },
			  &options);
	return err;
}

struct control_search {
	struct aging_setup *setup;
	struct cli_words names;
	bool *found;
};

static int take_control(void *context, const struct chip_log *log, struct message *msg)
{
	struct control_search *search = context;
	struct aging_setup *setup = search->setup;
	size_t at = find_control(search->names, log->name);
	int err;

	if (at == search->names.n)
		return 0;
	search->found[at] = true;
	err = aging_setup_run(setup, log, &setup->controls[setup->n_controls], msg);
	setup->n_controls += !err;
	return err;
}

static int load_controls(struct aging_setup *setup, struct message *msg)
{
	struct control_search search = { setup, cli_list(setup->cli, "reference") };
	const char **names = search.names.words;
	size_t n = search.names.n, n_rings = 0;
	int err;

	for (size_t i = 0; i < n; i++)
		n_rings += names_ring(names[i]);
	if (n_rings && setup->layout)
		return message_fail(msg, CLI_USAGE,
				    "with --profile, --reference takes a control part, not a ring");
	if (n_rings == n)
		return 0;
	setup->controls = xcalloc(n, sizeof(struct aging));
	search.found = xcalloc(n, sizeof(bool));
	err = logs_preview(setup->cli, setup->layout, take_control, &search, msg);
	for (size_t i = 0; !err && i < n; i++)
		if (!names_ring(names[i]) && !search.found[find_control(search.names, names[i])])
			err = message_fail(msg, -EINVAL, "no chip %s, which --reference names",
					   names[i]);
	free(search.found);
	return err;
}

static int load_profile(struct aging_setup *setup, struct message *msg)
{
	const struct cli *cli = setup->cli;
	const char *path = cli_text(cli, "profile", NULL);
	int err = profile_load(&setup->profile, path, msg);

	if (err)
		return err;
	if (!setup->profile.logs[VALUE_DELAY])
		return message_fail(msg, -EINVAL, "%s: its lot had no delay_ps; fit a lot that has",
				    path);
	tv_correction_init(&setup->correction, &setup->profile,
			   cli_is(cli, "method", "linear")    ? CORRECTION_LINEAR :
			   cli_is(cli, "method", "quadratic") ? CORRECTION_QUADRATIC :
								CORRECTION_REFINED);
	setup->layout = &setup->profile.layout;
	return 0;
}

int aging_setup_open(struct aging_setup *setup, const struct cli *cli, struct message *msg)
{
	int err = 0;

	*setup = (struct aging_setup){ cli };
	if (cli_given(cli, "profile"))
		err = load_profile(setup, msg);
	else if (cli_given(cli, "method") || cli_given(cli, "sensor-wear"))
		err = message_fail(msg, CLI_USAGE, "missing --profile");
	return err ?: load_controls(setup, msg);
}

void aging_setup_close(struct aging_setup *setup)
{
	for (size_t i = 0; i < setup->n_controls; i++)
		aging_free(&setup->controls[i]);
	free(setup->controls);
	tv_correction_free(&setup->correction);
	profile_free(&setup->profile);
}
