// SPDX-License-Identifier: GPL-2.0-only
/*
 * This reads and writes the plain pattern format, in which the first lines name the bits and each
 * later line holds a vector.
 */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/memfile.h"
#include "base/util.h"
#include "vfcal-design/atpg/pattern-reader.h"

#define VERSION "1"
#define BLANKS " \t,;"
#define RESPONSE_MARK "->"

struct text_reader {
	struct pattern_reader *r;
	size_t n_columns;
	uint32_t *columns; /* bits of the vector */
};

static void add_column(struct text_reader *t, uint32_t bit)
{
	t->columns = xgrow(t->columns, t->n_columns, sizeof(uint32_t));
	t->columns[t->n_columns++] = bit;
}

static int read_input(struct text_reader *t, const char *name)
{
	struct pattern_reader *r = t->r;
	uint32_t bit = name_map_find(&r->bits, name);

	if (bit != BIT_HELD && bit >= r->circuit->n_inputs)
		return pattern_fail(r, "the netlist has no input %.100s", name);
	if (bit != BIT_HELD && r->named[bit])
		return pattern_fail(r, "%.100s is listed twice", name);
	if (bit != BIT_HELD)
		r->named[bit] = true;
	add_column(t, bit);
	return 0;
}

static int read_cell(struct text_reader *t, const char *name)
{
	const struct patterns *patterns = t->r->patterns;
	const struct scan_chain *chain = &patterns->chains[patterns->n_chains - 1];
	int err = pattern_chain_cell(t->r, name);

	if (!err)
		add_column(t, chain->bits[chain->n - 1]);
	return err;
}

static int read_version(struct text_reader *t, const char *word)
{
	if (strcmp(word, VERSION) != 0)
		return pattern_fail(t->r, "version %.20s; this program reads version " VERSION,
				    word);
	return 0;
}

static int read_words(struct text_reader *t, char *words,
		      int (*read)(struct text_reader *t, const char *word))
{
	char *word = strtok_r(words, BLANKS, &words);
	int err = 0;

	if (t->r->patterns->vectors.n)
		return pattern_fail(t->r, "names must come before the first vector");
	if (!word && read == read_cell)
		return pattern_fail(t->r, "a chain with no flip-flops");
	for (; word && !err; word = strtok_r(NULL, BLANKS, &words))
		err = read(t, word);
	return err;
}

/* With no names, the bits come in the netlist's order. */
static int end_names(struct text_reader *t)
{
	if (t->n_columns)
		return pattern_check_named(t->r, 0);
	for (size_t bit = 0; bit < t->r->circuit->n_bits; bit++)
		add_column(t, bit);
	return 0;
}

static int read_vector(struct text_reader *t, char *line)
{
	struct pattern_reader *r = t->r;
	size_t label = strspn(line, "0123456789"), n = 0;
	char *response = strstr(line, RESPONSE_MARK);
	int err = (r->patterns->vectors.n ? 0 : end_names(t)) ?: pattern_add_vector(r);

	if (response)
		*response = '\0';
	for (char *c = line[label] == ':' ? line + label + 1 : line; *c && !err; c++) {
		if (strchr(BLANKS "_", *c))
			continue;
		if (n < t->n_columns)
			err = pattern_set(r, t->columns[n], *c, false);
		n++;
	}
	if (!err && n != t->n_columns)
		return pattern_fail(r, "%zu bits, where the inputs and flip-flops need %zu", n,
				    t->n_columns);
	return err;
}

/* What follows @keyword, if @line starts with it. */
static char *after(char *line, const char *keyword)
{
	size_t length = strcspn(line, BLANKS);

	return length == strlen(keyword) && !strncasecmp(line, keyword, length) ? line + length :
										  NULL;
}

static int read_line(struct text_reader *t, char *line)
{
	line += strspn(line, BLANKS);
	line[strcspn(line, "#")] = '\0';
	if (!*line || *line == '*' || after(line, "outputs"))
		return 0;
	if (after(line, "version"))
		return read_words(t, after(line, "version"), read_version);
	if (after(line, "inputs"))
		return read_words(t, after(line, "inputs"), read_input);
	if (!after(line, "chain"))
		return read_vector(t, line);
	patterns_add_chain(t->r->patterns);
	return read_words(t, after(line, "chain"), read_cell);
}

int pattern_read_text(struct pattern_reader *r, char *text)
{
	struct text_reader t = { r };
	int err = 0;

	for (; text && !err; r->line++)
		err = read_line(&t, strsep(&text, "\n"));
	free(t.columns);
	return err;
}

static void write_names(FILE *out, const struct patterns *patterns, const struct circuit *circuit)
{
	const struct netlist *netlist = circuit->netlist;

	fputs("# vfcal scan patterns: inputs, chains " RESPONSE_MARK
	      " outputs, chains after capture\n"
	      "version " VERSION "\ninputs",
	      out);
	for (size_t bit = 0; bit < circuit->n_inputs; bit++)
		fprintf(out, " %s", circuit_bit_name(circuit, bit));
	for (size_t i = 0; i < patterns->n_chains; i++) {
		fputs("\nchain", out);
		for (size_t k = 0; k < patterns->chains[i].n; k++)
			fprintf(out, " %s", circuit_bit_name(circuit, patterns->chains[i].bits[k]));
	}
	fputs("\noutputs", out);
	for (size_t i = 0; i < netlist->n_ports; i++)
		if (netlist->ports[i].output)
			fprintf(out, " %s", netlist->ports[i].name);
	fputc('\n', out);
}

/* In a vector and a response alike, the ports come first and the flip-flops follow. */
static void write_row(FILE *out, const struct patterns *patterns, const struct circuit *circuit,
		      const struct vectors *rows, size_t row)
{
	size_t n_ports = rows->n_bits - circuit->n_flops;

	for (size_t bit = 0; bit < n_ports; bit++)
		fputc('0' + vectors_get(rows, row, bit), out);
	for (size_t i = 0; i < patterns->n_chains; i++) {
		const struct scan_chain *chain = &patterns->chains[i];

		fputc(' ', out);
		for (size_t k = 0; k < chain->n; k++)
			fputc('0' + vectors_get(rows, row,
						n_ports + chain->bits[k] - circuit->n_inputs),
			      out);
	}
}

int patterns_save(const struct patterns *patterns, const struct circuit *circuit, const char *path,
		  struct message *msg)
{
	struct memfile memfile;
	FILE *out = memfile_open(&memfile);

	write_names(out, patterns, circuit);
	for (size_t row = 0; row < patterns->vectors.n; row++) {
		write_row(out, patterns, circuit, &patterns->vectors, row);
		fputs(" " RESPONSE_MARK " ", out);
		write_row(out, patterns, circuit, &patterns->responses, row);
		fputc('\n', out);
	}
	return memfile_save(&memfile, NULL, path, msg);
}
