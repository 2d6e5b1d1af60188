// SPDX-License-Identifier: GPL-2.0-only
#include "store/config.h"

#include <ctype.h>
#include <errno.h>
#include <ini.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/file.h"
#include "base/units.h"
#include "base/util.h"
#include "io/number.h"

#define MAX_BYTES 65536
#define MAX_CPU 8191
#define DOMAIN_SECTION "domain "

enum kind { TEXT, PATH, NUMBER, SWITCH, CPUS };

#define OF_DOMAIN(member) .of_domain = true, .offset = offsetof(struct domain_config, member)
#define OF_ALL(member) .offset = offsetof(struct config, member)

static const struct setting {
	const char *section, *name;
	enum kind kind;
	bool of_domain;
	size_t offset;
	double min, max;
	const char *off, *on;
} settings[] = {
	{ "calibration", "mode", SWITCH, OF_DOMAIN(apply), .off = "monitor", .on = "apply" },
	{ "calibration", "profile", PATH, OF_DOMAIN(profile) },
	{ "calibration", "interval_s", NUMBER, OF_DOMAIN(policy.interval_s), 1,
	  90 * SECONDS_PER_DAY },
	{ "calibration", "device", TEXT, OF_ALL(device) },
	{ "safety", "droop_mv", NUMBER, OF_DOMAIN(policy.droop_mv), 0, 300 },
	{ "safety", "guard_sigmas", NUMBER, OF_DOMAIN(policy.guard_sigmas), 3, 8 },
	{ "safety", "hot_spot_c", NUMBER, OF_DOMAIN(policy.hot_spot_c), 0, 100 },
	{ "safety", "trial_s", NUMBER, OF_DOMAIN(policy.trial_s), 1, SECONDS_PER_DAY },
	{ "safety", "above_stock", SWITCH, OF_DOMAIN(policy.above_stock), .off = "no",
	  .on = "yes" },
	{ "safety", "miss_mv", NUMBER, OF_DOMAIN(policy.miss_mv), 10, 300 },
	{ "safety", "wear_mv", NUMBER, OF_DOMAIN(policy.wear_mv), 0, 1000 },
	{ "safety", "wear_exponent", NUMBER, OF_DOMAIN(policy.wear_exponent), 0.05, 1 },
	{ "gpio", "safe_mode", TEXT, OF_ALL(safe_mode_line) },
	{ "gpio", "busy", TEXT, OF_ALL(busy_line) },
	{ "gpio", "alarm", TEXT, OF_ALL(alarm_line) },
	{ "board", "attach", CPUS, OF_ALL(attach) },
	{ "board", "floor_mv", NUMBER, OF_DOMAIN(floor_mv), 300, 2000 },
	{ "board", "ring_file", PATH, OF_ALL(ring_file) },
	{ "board", "ring_unit_hz", NUMBER, OF_ALL(ring_unit_hz), 1, 1e9 },
	{ "board", "temperature_sensor", TEXT, OF_DOMAIN(temperature_sensor) },
	{ "board", "voltage_sensor", TEXT, OF_DOMAIN(voltage_sensor) },
	{ "board", "voltage_scale", NUMBER, OF_DOMAIN(voltage_scale), 1, 100 },
	{ "board", "root", PATH, OF_ALL(root) },
	{ "paths", "state_dir", PATH, OF_ALL(state_dir) },
	{ "paths", "run_dir", PATH, OF_ALL(run_dir) },
	{ "paths", "metrics_file", PATH, OF_ALL(metrics_file) },
};

struct config_parser {
	struct config *config;
	const char *path, *rest;
	size_t line;
	bool domains; /* the second pass, so that a domain inherits whatever the order */
	size_t set_on_line[CONFIG_MAX_DOMAINS + 1][ARRAY_SIZE(settings)];
	struct message *msg;
	bool failed;
};

void config_defaults(struct config *config)
{
	*config = (struct config){
		.all = { .policy = POLICY_DEFAULT, .voltage_scale = 1 },
		.ring_unit_hz = 1,
		.state_dir = "/var/lib/vfcal",
		.run_dir = "/run/vfcal",
	};
}

static void describe_error(struct config_parser *parser)
{
	char *place = xasprintf("%s:%zu", parser->path, parser->line);

	message_prefix(parser->msg, place);
	free(place);
	parser->failed = true;
}

/* Indentation goes, because inih would take it for the continuation of a value. */
static char *next_line(char *text, int size, void *data)
{
	struct config_parser *parser = data;
	const char *start = parser->rest + strspn(parser->rest, " \t");
	size_t length = strcspn(start, "\r\n");

	if (!*parser->rest || parser->failed)
		return NULL;
	parser->line++;
	parser->rest = start + length + (start[length] == '\r');
	parser->rest += *parser->rest == '\n';
	if (*start == '#' || *start == ';')
		length = 0;
	if (length + 2 > (size_t)size) {
		message_set(parser->msg, "a line may have %d characters; shorten it", size - 2);
		describe_error(parser);
		return NULL;
	}
	snprintf(text, size, "%.*s\n", (int)length, start);
	return text;
}

static bool parse_cpus(const char *text, struct config_cpus *cpus)
{
	char *end;

	for (cpus->n = 0; *text; text = end + strspn(end, ", \t")) {
		long cpu = strtol(text, &end, 10);

		if (!isdigit((unsigned char)*text) || cpu > MAX_CPU ||
		    cpus->n == CONFIG_MAX_DOMAINS)
			return false;
		cpus->at[cpus->n++] = (int)cpu;
	}
	return true;
}

static int set(const struct setting *setting, void *field, const char *value, struct message *msg)
{
	double *number = field;

	if (setting->kind == NUMBER) {
		if (number_parse(value, number) && *number >= setting->min &&
		    *number <= setting->max)
			return 0;
		return message_fail(msg, -EINVAL, "%s is '%s'; give a number from %.9g to %.9g",
				    setting->name, value, setting->min, setting->max);
	}
	if (setting->kind == CPUS) {
		if (parse_cpus(value, field))
			return 0;
		return message_fail(
			msg, -EINVAL,
			"%s is '%s'; give one CPU of each policy, such as 0, 4, and at most %d",
			setting->name, value, CONFIG_MAX_DOMAINS);
	}
	if (setting->kind == SWITCH) {
		*(bool *)field = !strcasecmp(value, setting->on);
		if (*(bool *)field || !strcasecmp(value, setting->off))
			return 0;
		return message_fail(msg, -EINVAL, "%s is '%s'; give %s or %s", setting->name, value,
				    setting->off, setting->on);
	}
	if (setting->kind == PATH && *value && *value != '/')
		return message_fail(msg, -EINVAL, "%s is '%s'; give a path that starts with /",
				    setting->name, value);
	snprintf(field, CONFIG_TEXT_BYTES, "%s", value);
	return 0;
}

/* A value as a shell user might write it: in quotes, or with a comment after it. */
static void tidy(char *value)
{
	size_t length = strlen(value);

	for (size_t i = 1; i < length; i++)
		if (value[i] == '#' && strchr(" \t", value[i - 1]))
			length = i;
	while (length && strchr(" \t", value[length - 1]))
		length--;
	if (length > 1 && strchr("\"'", value[0]) && value[length - 1] == value[0]) {
		length -= 2;
		memmove(value, value + 1, length);
	}
	value[length] = '\0';
}

static struct domain_config *find_domain(struct config *config, const char *name)
{
	struct domain_config *domain = (struct domain_config *)config_domain(config, name);

	if (domain != &config->all)
		return domain;
	if (config->n_domains == CONFIG_MAX_DOMAINS)
		return NULL;
	domain = &config->domains[config->n_domains++];
	*domain = config->all;
	snprintf(domain->name, sizeof(domain->name), "%s", name);
	return domain;
}

static int take(struct config_parser *parser, const char *section, const char *name,
		const char *value)
{
	struct config *config = parser->config;
	struct domain_config *domain = &config->all;
	const struct setting *setting = settings;
	size_t *line;

	if (parser->domains)
		domain = find_domain(config, section + strlen(DOMAIN_SECTION));
	if (!domain)
		return message_fail(parser->msg, -E2BIG, "more than %d domains",
				    CONFIG_MAX_DOMAINS);
	while (setting < settings + ARRAY_SIZE(settings) && strcasecmp(setting->name, name) != 0)
		setting++;
	if (setting == settings + ARRAY_SIZE(settings))
		return message_fail(parser->msg, -EINVAL,
				    "no setting is called '%s'; see 'man vfcal.conf'", name);
	if (parser->domains ? !setting->of_domain : strcasecmp(section, setting->section) != 0)
		return message_fail(parser->msg, -EINVAL,
				    "%s does not belong in [%s]; move it to [%s]", setting->name,
				    section, setting->section);
	line = &parser->set_on_line[parser->domains ? 1 + domain - config->domains : 0]
				   [setting - settings];
	if (*line)
		return message_fail(parser->msg, -EINVAL, "%s is set on line %zu too; keep one",
				    setting->name, *line);
	*line = parser->line;
	return set(setting,
		   (setting->of_domain ? (char *)domain : (char *)config) + setting->offset, value,
		   parser->msg);
}

static int handle(void *data, const char *section, const char *name, const char *value)
{
	struct config_parser *parser = data;
	char *copy;

	if (parser->domains != !strncasecmp(section, DOMAIN_SECTION, strlen(DOMAIN_SECTION)))
		return 1;
	copy = xstrdup(value);
	tidy(copy);
	if (take(parser, section, name, copy))
		describe_error(parser);
	free(copy);
	return 1;
}

static int parse(struct config_parser *parser, const char *text, bool domains)
{
	int line;

	parser->rest = text + (strncmp(text, "\xef\xbb\xbf", 3) ? 0 : 3);
	parser->line = 0;
	parser->domains = domains;
	line = ini_parse_stream(next_line, parser, handle, parser);
	if (line)
		return message_fail(parser->msg, -EINVAL, "%s:%d: write [section] or name = value",
				    parser->path, line);
	if (!strcmp(parser->config->root, "/"))
		parser->config->root[0] = '\0';
	return parser->failed ? -EINVAL : 0;
}

int config_load(struct config *config, const char *path, struct message *msg)
{
	struct config_parser parser = { config, path ? path : CONFIG_PATH, .msg = msg };
	size_t length;
	char *text;
	int err;

	config_defaults(config);
	err = file_read(parser.path, MAX_BYTES, &text, &length, msg);
	if (err)
		return err == -ENOENT && !path ? 0 : err;
	if (strlen(text) != length)
		err = message_fail(msg, -EINVAL, "%s:1: not plain text; save it as UTF-8",
				   parser.path);
	else
		err = parse(&parser, text, false) ?: parse(&parser, text, true);
	free(text);
	return err;
}

/* The others name what was opened at the start. */
static bool is_live(const struct setting *setting)
{
	return setting->of_domain ? strcmp(setting->section, "board") != 0 :
				    setting->offset == offsetof(struct config, metrics_file);
}

/* Give @setting in @to the value that it has in @from. Returns whether that changed it. */
static bool restore(const struct setting *setting, void *to, const void *from)
{
	static const size_t sizes[] = { [TEXT] = CONFIG_TEXT_BYTES,
					[PATH] = CONFIG_TEXT_BYTES,
					[NUMBER] = sizeof(double),
					[SWITCH] = sizeof(bool),
					[CPUS] = sizeof(struct config_cpus) };
	char *field = (char *)to + setting->offset;
	const char *old = (const char *)from + setting->offset;
	bool is_text = setting->kind == TEXT || setting->kind == PATH;
	bool same = is_text ? !strcmp(field, old) : !memcmp(field, old, sizes[setting->kind]);

	memcpy(field, old, sizes[setting->kind]);
	return !same;
}

static bool restore_everywhere(const struct setting *setting, struct config *to,
			       const struct config *from)
{
	bool changed;

	if (!setting->of_domain)
		return restore(setting, to, from);
	changed = restore(setting, &to->all, &from->all);
	for (size_t i = 0; i < to->n_domains; i++)
		changed |= restore(setting, &to->domains[i],
				   config_domain(from, to->domains[i].name));
	return changed;
}

const char *config_update(struct config *config, const struct config *fresh)
{
	struct config *old = xcalloc(1, sizeof(*old));
	const char *stale = NULL;

	*old = *config;
	*config = *fresh;
	/* A domain whose section has gone must keep what it was opened with. */
	for (size_t i = 0; i < old->n_domains; i++)
		find_domain(config, old->domains[i].name);
	for (size_t i = 0; i < ARRAY_SIZE(settings); i++)
		if (!is_live(&settings[i]) && restore_everywhere(&settings[i], config, old))
			stale = settings[i].name;
	free(old);
	return stale;
}

const struct domain_config *config_domain(const struct config *config, const char *name)
{
	for (size_t i = 0; i < config->n_domains; i++)
		if (!strcmp(config->domains[i].name, name))
			return &config->domains[i];
	return &config->all;
}
