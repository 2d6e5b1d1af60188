// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/input.h"

#include <stdarg.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/util.h"
#include "cli/progress.h"
#include "store/profile-file.h"

#define PROGRESS_CHIPS 500

void field_warn(const char *format, ...)
{
	struct diag line;
	va_list args;

	va_start(args, format);
	vsnprintf(line.text, sizeof(line.text), format, args);
	va_end(args);
	diag_prefix(&line, "vfcal");
	fprintf(stderr, "%s\n", line.text);
}

int field_sheet_options(const struct cli *cli, struct sheet_options *options, struct diag *diag)
{
	struct cli_words map = cli_list(cli, "map");

	for (size_t i = 0; i < map.n; i++)
		if (!strchr(map.words[i], '='))
			return diag_fail(diag, CLI_USAGE, "--map takes OURS=YOURS, not '%s'",
					 map.words[i]);
	*options = (struct sheet_options){ map.words, map.n };
	return 0;
}

static bool is_same_file(const char *a, const char *b)
{
	struct stat first, second;

	return a && b && !stat(a, &first) && !stat(b, &second) && S_ISREG(first.st_mode) &&
	       first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

int field_check_outputs(const struct cli *cli, struct diag *diag)
{
	const char *const files[] = { cli_text(cli, "plot", NULL),  cli_text(cli, "output", NULL),
				      cli->operands.words[0],	    cli_text(cli, "profile", NULL),
				      cli_text(cli, "bins", NULL),  cli_text(cli, "dtb", NULL),
				      cli_text(cli, "config", NULL) };

	for (size_t output = 0; output < 2; output++)
		for (size_t i = output + 1; i < ARRAY_SIZE(files); i++)
			if (is_same_file(files[output], files[i]))
				return diag_fail(diag, CLI_USAGE, "%s would be overwritten",
						 files[i]);
	return 0;
}

static int load_profile(struct profile *profile, const char *path, size_t needed, struct diag *diag)
{
	int err = profile_load(profile, path, diag);

	if (!err && !profile->logs[needed])
		return diag_fail(diag, -EINVAL, "%s: its lot had no %s; fit a lot that has", path,
				 layout_name(&profile->layout, needed).text);
	return err;
}

static int check_columns(const struct field *field, enum field_kind kind, struct diag *diag)
{
	const struct chips_facts *facts = chips_facts(field->chips);
	bool any = false;

	if (kind == FIELD_ALONE) {
		if (facts->has_column[VALUE_FMAX] && facts->layout.n_paths)
			return 0;
		return diag_fail(diag, -EINVAL,
				 "%s: this method needs fmax_mhz and a column such as ro_path0_mhz",
				 facts->file);
	}
	for (size_t value = 0; value < MAX_VALUES; value++)
		any |= facts->has_column[value] && field->profile.logs[value];
	if (!any)
		return diag_fail(
			diag, -EINVAL,
			"%s: none of the lot's readings is here; name the columns with --map",
			facts->file);
	if (*facts->stranger.text)
		field_warn("%s: the lot had no %s; is this the right profile?", facts->file,
			   facts->stranger.text);
	return 0;
}

int field_chips_options(const struct cli *cli, struct chips_options *options, struct diag *diag)
{
	if (cli_given(cli, "date-order"))
		options->date_order = cli_is(cli, "date-order", "dmy") ? DATE_DAY_FIRST :
									 DATE_MONTH_FIRST;
	return field_sheet_options(cli, &options->sheet, diag);
}

int field_open(struct field *field, const struct cli *cli, enum field_kind kind, size_t n_results,
	       struct diag *diag)
{
	static const char *const of_field[] = { "chip", "voltage_v", "temperature_c", NULL };
	static const char *const of_log[] = { "chip", "delay_ps", NULL };
	struct chips_options options = { .n_results = n_results, .is_log = kind == FIELD_LOG };
	int err = field_check_outputs(cli, diag) ?: field_chips_options(cli, &options, diag);

	*field = (struct field){ cli };
	if (!err && kind != FIELD_ALONE) {
		err = load_profile(&field->profile, cli_text(cli, "profile", NULL),
				   options.is_log ? VALUE_DELAY : VALUE_FMAX, diag);
		options.layout = &field->profile.layout;
	}
	if (!err)
		err = chips_open(&field->chips, cli->operands.words[0],
				 options.is_log ? of_log : of_field, &options, diag);
	if (!err)
		err = check_columns(field, kind, diag);
	return err ? field_close(field, NULL, err, diag) : 0;
}

int field_next(struct field *field, struct chip_rows *chip, struct diag *diag)
{
	/* On a terminal, the rows themselves show progress. */
	if (++field->n_done % PROGRESS_CHIPS == 0 && !isatty(STDOUT_FILENO))
		progress_show("chips", field->n_done, chips_facts(field->chips)->n_chips);
	return chips_next(field->chips, chip, diag);
}

enum flag field_count(struct field *field, const struct fmax_table *table)
{
	enum flag flag = FLAG_NONE;

	if (!table->has_readings)
		flag = FLAG_NO_READINGS;
	else if (table->likeness != LIKE_THE_LOT)
		flag = table->likeness == UNLIKE_THE_LOT ? FLAG_UNLIKE : FLAG_OUTSIDE;
	field->n_flagged[flag]++;
	return flag;
}

int field_close(struct field *field, struct plot *plot, int err, struct diag *diag)
{
	static const char *const reasons[N_FLAGS] = {
		[FLAG_UNLIKE] = "unlike the lot, so given a wider band",
		[FLAG_OUTSIDE] = "far outside the lot, so given no safe value",
		[FLAG_NO_READINGS] = "without the readings to estimate from",
		[FLAG_PARTLY_USED] = "with readings left out; the rows' flags say why",
		[FLAG_UNANCHORED] =
			"with no known conditions; their first reading is taken as nominal",
	};

	progress_end();
	for (size_t flag = FLAG_UNLIKE; !err && flag < N_FLAGS; flag++)
		if (field->n_flagged[flag])
			field_warn("%zu of %zu chips %s", field->n_flagged[flag],
				   chips_facts(field->chips)->n_chips, reasons[flag]);
	if (!err && plot)
		err = plot_save(plot, cli_text(field->cli, "plot", NULL), diag);
	plot_free(plot);
	chips_close(field->chips);
	profile_free(&field->profile);
	return err;
}
