// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/process/technology.h"

#include <ini.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "io/number.h"
#include "vfcal-design/util/source.h"

#define VERSION 2
#define KEY(name) #name, offsetof(struct technology, name)

static const struct technology_key {
	const char *name;
	size_t offset;
	double fallback, min, max;
	const char *meaning;
} keys[] = {
	{ KEY(length_sd_um), 0.004, 0, 1, "Deviation of a gate's length, from all causes" },
	{ KEY(threshold_sd_mv), 15, 0, 100, "Deviation of its threshold voltage" },
	{ KEY(die_share), 0.5, 0, 1, "Share of each variance that a whole die has in common" },
	{ KEY(systematic_share), 0.05, 0, 1, "Share in a tilt across the die" },
	{ KEY(correlated_share), 0.2, 0, 1, "Share in a smooth random field" },
	{ KEY(random_share), 0.25, 0, 1, "Share that each gate has alone" },
	{ KEY(correlation_length_um), 100, 1e-3, 1e6, "Reach of the smooth field" },
	{ KEY(correlation_smoothness), 1.5, 0.25, 100,
	  "Its Matern order: 0.5 is exponential, 50 as good as Gaussian" },
	{ KEY(delay_per_um), 7.7, 0, 1000, "Share by which a gate slows, per um of length" },
	{ KEY(threshold_v), 0, 0, 5,
	  "Assumed between voltages with no corner: the threshold; 0 is a third of nominal" },
	{ KEY(alpha), 1.3, 1, 2, "Assumed with it: delay goes as V / (V - threshold)^alpha" },
	{ KEY(threshold_mv_per_c), -0.8, -5, 0,
	  "Assumed at temperatures with no corner: the threshold's change with heat" },
	{ KEY(mobility_exponent), 0.9, 0, 3,
	  "Assumed with it: at a fixed threshold, delay goes as kelvin to this power" },
	{ KEY(wear_mv), 30, 0, 200, "Median rise of the threshold in ten years" },
	{ KEY(wear_chip_spread), 0.2, 0, 1, "Deviation of its logarithm between chips" },
	{ KEY(wear_gate_spread), 0.3, 0, 1, "The same between gates" },
	{ KEY(fmax_step_pct), 0.25, 0, 10, "The tester's step in Fmax" },
	{ KEY(ring_noise_pct), 0.03, 0, 10, "Deviation of a ring's reading" },
	{ KEY(self_test_coverage), 0.8, 0.01, 1, "Share of path ends that the self-test reaches" },
	{ KEY(droop_mv), 10, 0, 200, "Supply droop that the stock table allows for" },
	{ KEY(supply_tolerance_mv), 20, 0, 200, "Regulator error that it allows for" },
	{ KEY(opp_step_mv), 12.5, 0.1, 100, "Stock voltages are multiples of this" },
	{ KEY(opp_count), 5, 2, 16, "Most OPPs in the stock table" },
	{ KEY(stock_chips), 400, 20, 10000, "The stock table serves the worst of this many chips" },
};

struct technology_reader {
	struct technology *technology;
	const char *path;
	char *rest;
	unsigned int line;
	bool given[ARRAY_SIZE(keys)];
	int err;
	struct message *msg;
};

static double *field_of(struct technology *technology, const struct technology_key *key)
{
	return (double *)((char *)technology + key->offset);
}

/* Indents are dropped, as inih would take them for continued values; so are comments. */
static char *next_line(char *buffer, int size, void *context)
{
	struct technology_reader *r = context;
	char *line = r->err ? NULL : strsep(&r->rest, "\n");

	if (!line)
		return NULL;
	r->line++;
	line[strcspn(line, "#;")] = '\0';
	/* Quotes, and the two bytes of a no-break space, mean nothing here. */
	for (char *at = line; (at = strpbrk(at, "\"\xc2\xa0"));)
		*at = ' ';
	if (snprintf(buffer, size, "%s\n", line + strspn(line, " \t")) >= size)
		r->err = source_fail(r->msg, r->path, r->line, "the line is too long");
	return r->err ? NULL : buffer;
}

static int set_key(struct technology_reader *r, const char *name, const char *text)
{
	double value = NAN;
	size_t i = 0;

	if (!number_parse(text, &value))
		value = NAN;
	if (!strcasecmp(name, "version"))
		return value == 1 || value == VERSION ?
			       0 :
			       source_fail(r->msg, r->path, r->line,
					   "version %s; only 1 and %d are known", text, VERSION);
	while (strcasecmp(keys[i].name, name) != 0)
		if (++i == ARRAY_SIZE(keys))
			return source_fail(r->msg, r->path, r->line, "unknown key %s", name);
	if (r->given[i])
		return source_fail(r->msg, r->path, r->line, "%s is given twice", name);
	if (!(value >= keys[i].min && value <= keys[i].max))
		return source_fail(r->msg, r->path, r->line,
				   "%s takes a number from %g to %g, not '%s'", name, keys[i].min,
				   keys[i].max, text);
	r->given[i] = true;
	*field_of(r->technology, &keys[i]) = value;
	return 0;
}

static int take_pair(void *context, const char *section, const char *name, const char *value)
{
	struct technology_reader *r = context;

	r->err = set_key(r, name, value);
	return 1;
}

static int check_shares(struct technology *t, const char *path, struct message *msg)
{
	double sum = t->die_share + t->systematic_share + t->correlated_share + t->random_share;

	if (fabs(sum - 1) > 0.02)
		return source_fail(
			msg, path, 0,
			"die_share, systematic_share, correlated_share and random_share sum to %g, not 1",
			sum);
	return 0;
}

int technology_load(struct technology *technology, const char *path, struct message *msg)
{
	struct technology_reader r = { .technology = technology, .path = path, .msg = msg };
	int bad_line;
	char *text;

	for (size_t i = 0; i < ARRAY_SIZE(keys); i++)
		*field_of(technology, &keys[i]) = keys[i].fallback;
	if (!path)
		return 0;
	r.err = source_read(path, &text, msg);
	if (r.err)
		return r.err;
	r.rest = text;
	bad_line = ini_parse_stream(next_line, &r, take_pair, &r);
	free(text);
	if (bad_line)
		return source_fail(msg, path, bad_line, "expected key = value");
	return r.err ?: check_shares(technology, path, msg);
}

void technology_write(FILE *out, const struct technology *technology)
{
	struct technology copy = *technology;

	fprintf(out, "version = %d\n", VERSION);
	for (size_t i = 0; i < ARRAY_SIZE(keys); i++)
		fprintf(out, "\n# %s\n%s = %.10g\n", keys[i].meaning, keys[i].name,
			*field_of(&copy, &keys[i]));
}
