// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/timing/opensta-records.h"

#include <stdlib.h>
#include <string.h>

#include "base/util.h"

bool opensta_next_record(struct opensta_record *record)
{
	char *line = strsep(&record->rest, "\n");

	record->n = 0;
	for (char *word; (word = strsep(&line, "\t"));) {
		record->words = xgrow(record->words, record->n, sizeof(char *));
		record->words[record->n++] = name_unescape(word);
	}
	return record->n;
}

struct terminal opensta_find_end(const struct name_finder *finder, char *word, bool output)
{
	if (!strncmp(word, "@pin:", 5))
		return name_find_pin(finder, word + 5, output);
	return (struct terminal){ NONE, strncmp(word, "@port:", 6) ?
						NONE :
						name_find_port(finder, word + 6) };
}

/* A three-state pin rises when it leaves 0, or goes to 1. */
static enum signal_edge edge_of(const char *word)
{
	return !strcmp(word, "^") || !strcmp(word, "0Z") || !strcmp(word, "Z1") ? RISE : FALL;
}

static void read_delay(struct annotation *annotation, const struct name_finder *finder,
		       char **words, size_t n)
{
	const struct netlist *netlist = finder->netlist;
	bool is_arc = !strcmp(words[0], "arc"), is_load = !strcmp(words[0], "load");
	struct terminal to = opensta_find_end(finder, words[1], is_arc || is_load), from;
	enum signal_edge edge = edge_of(words[2]);
	double value = strtod(words[3], NULL);

	if (to.pin == NONE)
		return;
	if (is_load) {
		uint32_t net = to.gate == NONE ? netlist->ports[to.pin].net :
						 netlist->gates[to.gate].nets[to.pin];

		if (net != NONE)
			annotation->load_ff[node_of(net, edge)] = (float)(1e15 * value);
	} else if (!strcmp(words[0], "wire")) {
		annotate_wire(annotation, to, 1 << edge, 1e12 * value);
	}
	if (n < 6 || to.gate == NONE || !strcmp(words[0], "wire"))
		return;
	from = opensta_find_end(finder, words[4], false);
	if (from.gate != to.gate || from.pin == NONE)
		return;
	if (is_arc)
		annotate_arc(annotation, from, 1 << edge_of(words[5]), to.pin, edge, 1e12 * value);
	else
		annotate_setup(annotation, to, 1 << edge, from.pin, 1e12 * value);
}

void opensta_read_delays(struct annotation *annotation, const struct name_finder *finder,
			 char *text)
{
	struct opensta_record record = { text };

	while (opensta_next_record(&record))
		if (record.n >= 4)
			read_delay(annotation, finder, record.words, record.n);
	free(record.words);
}
