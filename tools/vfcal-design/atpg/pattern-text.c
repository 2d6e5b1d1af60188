// SPDX-License-Identifier: GPL-2.0-only
/*
 * This reads and writes the plain pattern format, in which the first lines name the bits and each
 * later line holds a vector.
 */
#include <string.h>
#include <strings.h>

#include "base/memfile.h"
#include "vfcal-design/atpg/pattern-reader.h"

#define VERSION "1"
#define RESPONSE_MARK "->"

static int read_version(struct pattern_reader *r, const char *word)
{
	if (strcmp(word, VERSION) != 0)
		return pattern_fail(r, "version %.20s; this program reads version " VERSION, word);
	return 0;
}

static int read_chain(struct pattern_reader *r, char *words)
{
	if (!words[strspn(words, PATTERN_BLANKS)])
		return pattern_fail(r, "a chain with no flip-flops");
	patterns_add_chain(r->patterns);
	return pattern_each_word(r, words, pattern_chain_column);
}

static int read_vector(struct pattern_reader *r, char *line)
{
	size_t label = strspn(line, "0123456789");
	char *response = strstr(line, RESPONSE_MARK);

	if (response)
		*response = '\0';
	return pattern_add_row(r, line[label] == ':' ? line + label + 1 : line);
}

/* What follows @keyword, if @line starts with it. */
static char *after(char *line, const char *keyword)
{
	size_t length = strcspn(line, PATTERN_BLANKS);

	return length == strlen(keyword) && !strncasecmp(line, keyword, length) ? line + length :
										  NULL;
}

/* Atalanta's .vec file is bare vectors and then END. */
static int read_line(struct pattern_reader *r, char *line)
{
	line += strspn(line, PATTERN_BLANKS);
	line[strcspn(line, "#")] = '\0';
	if (!*line || *line == '*' || after(line, "outputs") || after(line, "end"))
		return 0;
	if (after(line, "version"))
		return pattern_each_word(r, after(line, "version"), read_version);
	if (after(line, "inputs"))
		return pattern_each_word(r, after(line, "inputs"), pattern_input_column);
	return after(line, "chain") ? read_chain(r, after(line, "chain")) : read_vector(r, line);
}

int pattern_read_text(struct pattern_reader *r, char *text)
{
	int err = 0;

	for (; text && !err; r->line++)
		err = read_line(r, strsep(&text, "\n"));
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
