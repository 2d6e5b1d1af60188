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

void input_warn(const char *format, ...)
{
	struct message line;
	va_list args;

	va_start(args, format);
	vsnprintf(line.text, sizeof(line.text), format, args);
	va_end(args);
	message_prefix(&line, "vfcal");
	/* Where both go to one file, this must not split a row. */
	fflush(stdout);
	fprintf(stderr, "%s\n", line.text);
}

static bool is_same_file(const char *a, const char *b)
{
	struct stat first, second;

	return a && b && !stat(a, &first) && !stat(b, &second) && S_ISREG(first.st_mode) &&
	       first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

int input_check_outputs(const struct cli *cli, struct message *msg)
{
	static const char *const options[] = { "plot", "output", "profile", "bins",
					       "dtb",  "config", "tests" };

	for (size_t output = 0; output < 2; output++) {
		const char *path = cli_text(cli, options[output], NULL);
		bool is_read = false;

		for (size_t i = output + 1; i < ARRAY_SIZE(options); i++)
			is_read |= is_same_file(path, cli_text(cli, options[i], NULL));
		for (size_t i = 0; i < cli->operands.n; i++)
			is_read |= is_same_file(path, cli->operands.words[i]);
		if (is_read)
			return message_fail(msg, CLI_USAGE, "%s would be overwritten", path);
	}
	return 0;
}

static int load_profile(struct profile *profile, const char *path, struct message *msg)
{
	int err = profile_load(profile, path, msg);

	if (!err && !profile->logs[VALUE_FMAX])
		return message_fail(msg, -EINVAL, "%s: its lot had no fmax_mhz; fit a lot that has",
				    path);
	return err;
}

static int check_columns(const struct input *input, enum input_kind kind, struct message *msg)
{
	const struct chip_reader_info *info = chip_reader_info(input->chips);
	bool any = false;

	if (kind == INPUT_ALONE) {
		if (info->has_column[VALUE_FMAX] && info->layout.n_paths)
			return 0;
		return message_fail(
			msg, -EINVAL,
			"%s: this method needs fmax_mhz and a column such as ro_path0_mhz",
			info->file);
	}
	for (size_t value = 0; value < MAX_VALUES; value++)
		any |= info->has_column[value] && input->profile.logs[value];
	if (!any)
		return message_fail(
			msg, -EINVAL,
			"%s: none of the lot's readings is here; name the columns with --map",
			info->file);
	if (*info->unknown_ring.text)
		input_warn("%s: the lot had no %s; is this the right profile?", info->file,
			   info->unknown_ring.text);
	return 0;
}

static void warn_line(const char *line)
{
	progress_end();
	input_warn("%s", line);
}

static bool is_number_list(const char *text)
{
	size_t n = strspn(text, "0123456789");

	for (; n && text[n] == ','; n = strspn(text, "0123456789"))
		text += n + 1;
	return n && !text[n];
}

int input_reader_options(const struct cli *cli, struct chip_reader_options *options,
			 struct message *msg)
{
	static const char *const rules[] = { [RETEST_LAST] = "last",
					     [RETEST_FIRST] = "first",
					     [RETEST_WORST] = "worst",
					     [RETEST_REFUSE] = "refuse",
					     NULL };
	struct cli_words map = cli_list(cli, "map");

	options->map = map.words;
	options->n_map = map.n;
	options->tests_path = cli_text(cli, "tests", NULL);
	options->id = cli_text(cli, "id", NULL);
	options->pass_bins = cli_text(cli, "pass-bins", NULL);
	options->has_voltage = cli_given(cli, "test-voltage");
	options->voltage_v = cli_number(cli, "test-voltage", 0);
	options->has_temperature = cli_given(cli, "test-temperature");
	options->temperature_c = cli_number(cli, "test-temperature", 0);
	options->retest = heading_find_word(cli_text(cli, "retest", "last"), rules);
	options->keep_failed = cli_is(cli, "failed", "keep");
	options->warn = warn_line;
	if (cli_given(cli, "date-order"))
		options->date_order = cli_is(cli, "date-order", "dmy") ? DATE_DAY_FIRST :
									 DATE_MONTH_FIRST;
	for (size_t i = 0; i < map.n; i++)
		if (!strchr(map.words[i], '='))
			return message_fail(msg, CLI_USAGE, "--map takes OURS=YOURS, not '%s'",
					    map.words[i]);
	if (options->pass_bins && !is_number_list(options->pass_bins))
		return message_fail(msg, CLI_USAGE,
				    "--pass-bins takes numbers such as 1,2, not '%s'",
				    options->pass_bins);
	return 0;
}

void input_more_files(const struct cli *cli, struct chip_reader_options *options)
{
	options->more = cli->operands.words + 1;
	options->n_more = cli->operands.n - 1;
}

int input_open(struct input *input, const struct cli *cli, enum input_kind kind, size_t n_results,
	       struct message *msg)
{
	const char *const required[] = { kind == INPUT_FMAX_ALONE ? "fmax_mhz" : NULL, NULL };
	struct chip_reader_options options = { .n_results = n_results };
	int err = input_check_outputs(cli, msg) ?: input_reader_options(cli, &options, msg);

	*input = (struct input){ cli };
	input_more_files(cli, &options);
	if (!err && kind == INPUT_WITH_PROFILE) {
		err = load_profile(&input->profile, cli_text(cli, "profile", NULL), msg);
		options.layout = &input->profile.layout;
	}
	if (!err)
		err = chip_reader_open(&input->chips, cli->operands.words[0], required, &options,
				       msg);
	if (!err && kind != INPUT_FMAX_ALONE) {
		err = check_columns(input, kind, msg);
		if (err)
			chip_reader_explain(input->chips, msg);
	}
	return err ? input_close(input, NULL, err, msg) : 0;
}

int input_next(struct input *input, struct chip_rows *chip, struct message *msg)
{
	/* On a terminal, the rows themselves show progress. */
	if (++input->n_done % PROGRESS_CHIPS == 0 && !isatty(STDOUT_FILENO))
		progress_show("chips", input->n_done, chip_reader_info(input->chips)->n_chips);
	return chip_reader_next(input->chips, chip, msg);
}

enum flag input_estimate(struct input *input, struct tester *tester, const struct chip_rows *chip,
			 struct fmax_table *table)
{
	enum flag flag = FLAG_NONE;

	readings_order(chip->rows, chip->n);
	*table = *tester_table(tester, chip->rows, chip->n);
	/* The reader counts these. */
	if (chip->failed) {
		table->lot_match = OUTSIDE_THE_LOT;
		return FLAG_FAILED;
	}
	if (!table->has_readings)
		flag = FLAG_NO_READINGS;
	else if (table->lot_match != LIKE_THE_LOT)
		flag = table->lot_match == UNLIKE_THE_LOT ? FLAG_UNLIKE : FLAG_OUTSIDE;
	input->n_flagged[flag]++;
	return flag;
}

int input_close(struct input *input, struct plot *plot, int err, struct message *msg)
{
	static const char *const reasons[N_FLAGS] = {
		[FLAG_UNLIKE] = "unlike the lot, so given a wider band",
		[FLAG_OUTSIDE] = "far outside the lot, so given no safe value",
		[FLAG_NO_READINGS] = "without the readings to estimate from",
	};

	progress_end();
	for (size_t flag = FLAG_UNLIKE; !err && flag < N_FLAGS; flag++)
		if (input->n_flagged[flag])
			input_warn("%zu of %zu chips %s", input->n_flagged[flag],
				   chip_reader_info(input->chips)->n_chips, reasons[flag]);
	if (!err && plot)
		err = plot_save(plot, cli_text(input->cli, "plot", NULL), msg);
	plot_free(plot);
	chip_reader_close(input->chips);
	profile_free(&input->profile);
	return err;
}
