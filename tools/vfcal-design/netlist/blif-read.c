// SPDX-License-Identifier: GPL-2.0-only
/* This reads one flat BLIF model that is made of .names, .latch and .gate statements. */
#include <stdlib.h>
#include <string.h>

#include "base/memfile.h"
#include "base/util.h"
#include "vfcal-design/netlist/network.h"
#include "vfcal-design/util/source.h"

#define SPACE " \t\f\v"

struct blif_parser {
	struct network *network;
	char *rest;
	unsigned int line, next_line;
	size_t n; /* words on this line; 0 at the end of the file */
	char **words;
	struct message *msg;
};

/* Returns whether the line goes on in the next. */
static bool split_line(struct blif_parser *p)
{
	char *line = strsep(&p->rest, "\n"), *end = strchrnul(line, '#'), *rest;
	bool continued;

	while (end > line && strchr(SPACE, end[-1]))
		end--;
	continued = end > line && end[-1] == '\\';
	end[-continued] = '\0';
	for (char *word = strtok_r(line, SPACE, &rest); word; word = strtok_r(NULL, SPACE, &rest)) {
		p->words = xgrow(p->words, p->n, sizeof(char *));
		p->words[p->n++] = word;
	}
	return continued;
}

static void next_line(struct blif_parser *p)
{
	bool continued = false;

	p->n = 0;
	for (; p->rest && (continued || !p->n); p->next_line++) {
		if (!p->n)
			p->line = p->next_line;
		continued = split_line(p);
	}
}

static int read_rows(struct blif_parser *p, size_t n_inputs, FILE *out)
{
	char first_value = 0;

	for (next_line(p); p->n && p->words[0][0] != '.'; next_line(p)) {
		const char *inputs = n_inputs ? p->words[0] : "", *value = p->words[p->n - 1];

		if (p->n != 1U + !!n_inputs || strspn(inputs, "01-") != n_inputs ||
		    inputs[n_inputs] || !strchr("01", *value) || value[1])
			return source_fail(p->msg, p->network->file, p->line,
					   "expected a row of %zu inputs and an output", n_inputs);
		if (first_value && *value != first_value)
			return source_fail(p->msg, p->network->file, p->line,
					   "a table's rows must all give 1, or all 0");
		first_value = *value;
		fprintf(out, "%s%s%s\n", inputs, n_inputs ? " " : "", value);
	}
	return 0;
}

static int read_names(struct blif_parser *p)
{
	uint32_t reads[NETWORK_MAX_FANIN];
	struct signal how = { p->words[p->n - 1], p->line, SIGNAL_LOGIC, .reads = reads };
	struct memfile rows;
	int err;

	if (p->n < 2 || p->n > NETWORK_MAX_FANIN + 2)
		return source_fail(p->msg, p->network->file, p->line,
				   ".names takes up to %d inputs and an output", NETWORK_MAX_FANIN);
	for (size_t i = 1; i + 1 < p->n; i++)
		reads[how.n_reads++] = network_signal(p->network, p->words[i], p->line);
	err = read_rows(p, how.n_reads, memfile_open(&rows));
	how.cover = pool_strdup(&p->network->pool, memfile_close(&rows));
	free(rows.text);

	return err ?: network_drive(p->network, &how, p->msg);
}

static int read_latch(struct blif_parser *p)
{
	uint32_t reads[2];
	struct signal how = { .line = p->line, .kind = SIGNAL_FLOP, .reads = reads };

	if (p->n < 3 || p->n > 6)
		return source_fail(p->msg, p->network->file, p->line,
				   "expected .latch INPUT OUTPUT [re CLOCK] [VALUE]");
	if (p->n > 4 && strcmp(p->words[3], "re") != 0)
		return source_fail(p->msg, p->network->file, p->line,
				   "only rising-edge latches ('re') are supported");
	how.name = p->words[2];
	reads[how.n_reads++] = network_signal(p->network, p->words[1], p->line);
	if (p->n > 4 && strcmp(p->words[4], "NIL") != 0)
		reads[how.n_reads++] = network_signal(p->network, p->words[4], p->line);
	return network_drive(p->network, &how, p->msg);
}

/* ABC writes these for constants, whatever the library has. */
static int read_constant_gate(struct blif_parser *p)
{
	const char *sign = p->n == 3 ? strchr(p->words[2], '=') : NULL;
	struct signal how = { .line = p->line, .kind = SIGNAL_LOGIC };

	if (!sign || (strcmp(p->words[1], "_const0_") != 0 && strcmp(p->words[1], "_const1_") != 0))
		return source_fail(p->msg, p->network->file, p->line,
				   "unknown cell %.40s; it is not in the library",
				   p->n > 1 ? p->words[1] : "");
	how.name = sign + 1;
	how.cover = strchr(p->words[1], '1') ? "1\n" : "";
	return network_drive(p->network, &how, p->msg);
}

/* The cell goes through the mapper as it is. */
static int read_gate(struct blif_parser *p)
{
	struct network *network = p->network;
	uint32_t cell = network->library && p->n > 1 ? library_find(network->library, p->words[1]) :
						       NONE;
	struct signal how = { .line = p->line, .kind = SIGNAL_CELL, .cover = ".gate" };
	int err = 0;

	if (cell == NONE)
		return read_constant_gate(p);
	if (p->n > CELL_MAX_PINS + 2)
		return source_fail(p->msg, network->file, p->line, ".gate takes up to %d pins",
				   CELL_MAX_PINS);
	for (size_t i = 1; i < p->n; i++)
		how.cover = pool_printf(&network->pool, "%s %s", how.cover, p->words[i]);
	for (size_t i = 2; i < p->n && !err; i++) {
		const struct cell *type = &network->library->corners->cells[cell];
		char *signal = p->words[i];
		uint32_t pin = cell_find(type, strsep(&signal, "="));

		if (pin == NONE || !signal || !*signal)
			return source_fail(p->msg, network->file, p->line,
					   "expected PIN=SIGNAL for a pin of %s, not '%.40s'",
					   type->name, p->words[i]);
		network_signal(network, signal, p->line);
		if (pin < type->n_inputs)
			continue;
		how.name = signal;
		err = network_drive(network, &how, p->msg);
		how.cover = NULL;
	}
	return err;
}

static int read_ports(struct blif_parser *p, bool output)
{
	int err = 0;

	for (size_t i = 1; i < p->n && !err; i++) {
		struct signal input = { p->words[i], p->line, SIGNAL_INPUT };

		if (output)
			network_add_output(p->network, p->words[i], p->line);
		else
			err = network_drive(p->network, &input, p->msg);
	}
	return err;
}

/* Delay constraints and annotations, which do not change the logic. */
static bool is_ignored(const char *command)
{
	static const char *const prefixes[] = { ".area",  ".attr",   ".cname",		".default_",
						".delay", ".input_", ".max_input_load", ".output_",
						".param", ".wire" };

	for (size_t i = 0; i < ARRAY_SIZE(prefixes); i++)
		if (!strncmp(command, prefixes[i], strlen(prefixes[i])))
			return true;
	return false;
}

static int read_command(struct blif_parser *p)
{
	const char *command = p->words[0];
	int err = 0;

	if (!strcmp(command, ".names"))
		return read_names(p);
	if (!strcmp(command, ".model") && !p->network->n)
		p->network->name = p->n > 1 ? p->words[1] : p->network->name;
	else if (!strcmp(command, ".inputs") || !strcmp(command, ".clock"))
		err = read_ports(p, false);
	else if (!strcmp(command, ".outputs"))
		err = read_ports(p, true);
	else if (!strcmp(command, ".latch"))
		err = read_latch(p);
	else if (!strcmp(command, ".gate") || !strcmp(command, ".subckt"))
		err = read_gate(p);
	else if (!is_ignored(command))
		err = source_fail(
			p->msg, p->network->file, p->line,
			"'%.40s' has no place in one flat model of .names, .latch and .gate",
			command);
	next_line(p);
	return err;
}

int blif_read(struct network *network, char *text, struct message *msg)
{
	struct blif_parser p = { .network = network, .rest = text, .next_line = 1, .msg = msg };
	int err = 0;

	/* What follows .exdc only says where the outputs do not matter. */
	next_line(&p);
	while (!err && p.n && strcmp(p.words[0], ".end") != 0 && strcmp(p.words[0], ".exdc") != 0)
		err = read_command(&p);
	free(p.words);
	return err;
}
