// SPDX-License-Identifier: GPL-2.0-only
/* This reads the ISCAS .bench format, whose lines are INPUT(a), OUTPUT(y) and y = NAND(a, b). */
#include <string.h>

#include "base/util.h"
#include "vfcal-design/netlist/network.h"
#include "vfcal-design/util/source.h"

#define MAX_PARITY_FANIN 10
#define SPACE " \t\f\v"

/* The output is @then where every input is @when, or where an odd number are 1 if that is '^'. */
static const struct bench_gate_type {
	const char *name;
	char when, then;
	size_t max_fanin;
} kinds[] = {
	{ "AND", '1', '1', NETWORK_MAX_FANIN },
	{ "NAND", '1', '0', NETWORK_MAX_FANIN },
	{ "OR", '0', '0', NETWORK_MAX_FANIN },
	{ "NOR", '0', '1', NETWORK_MAX_FANIN },
	{ "XOR", '^', '1', MAX_PARITY_FANIN },
	{ "XNOR", '^', '0', MAX_PARITY_FANIN },
	{ "NOT", '1', '0', 1 },
	{ "INV", '1', '0', 1 },
	{ "BUF", '1', '1', 1 },
	{ "BUFF", '1', '1', 1 },
	{ "DFF", 0, 0, 1 },
};

struct bench_parser {
	struct network *network;
	const char *at;
	unsigned int line;
	struct message *msg;
};

static const char *cover_of(struct pool *pool, const struct bench_gate_type *kind, size_t n)
{
	size_t n_rows = kind->when == '^' ? 1U << n : 1;
	char *cover = pool_alloc(pool, n_rows * (n + 3) + 1, 1), *out = cover;

	for (size_t row = 0; row < n_rows; row++) {
		if (kind->when == '^' && !__builtin_parity(row))
			continue;
		for (size_t i = 0; i < n; i++)
			*out++ = kind->when == '^' ? "01"[row >> i & 1] : kind->when;
		out += sprintf(out, " %c\n", kind->then);
	}
	return cover;
}

static bool take(struct bench_parser *p, char c)
{
	p->at += strspn(p->at, SPACE);
	if (*p->at != c)
		return false;
	p->at += !!c;
	return true;
}

/* Empty if there is none. */
static const char *read_name(struct bench_parser *p)
{
	const char *name = p->at + strspn(p->at, SPACE);

	p->at = name + strcspn(name, SPACE "(),=");
	return pool_text(&p->network->pool, name, p->at - name);
}

static int malformed(const struct bench_parser *p)
{
	return source_fail(p->msg, p->network->file, p->line,
			   "expected INPUT(a), OUTPUT(y) or y = GATE(a, b)");
}

static int read_gate(struct bench_parser *p, const char *output)
{
	const struct bench_gate_type *kind = kinds;
	const char *type = read_name(p);
	uint32_t reads[NETWORK_MAX_FANIN];
	struct signal how = { output, p->line, .reads = reads };

	if (!*output || !*type || !take(p, '('))
		return malformed(p);
	while (strcasecmp(kind->name, type) != 0)
		if (++kind == kinds + ARRAY_SIZE(kinds))
			return source_fail(p->msg, p->network->file, p->line, "unknown gate %s",
					   type);
	do {
		const char *name = read_name(p);

		if (!*name)
			return malformed(p);
		if (how.n_reads == kind->max_fanin)
			return source_fail(p->msg, p->network->file, p->line,
					   "%s has too many inputs; the most is %zu", kind->name,
					   kind->max_fanin);
		reads[how.n_reads++] = network_signal(p->network, name, p->line);
	} while (take(p, ','));
	if (!take(p, ')') || !take(p, '\0'))
		return malformed(p);
	how.kind = kind->when ? SIGNAL_LOGIC : SIGNAL_FLOP;
	how.cover = kind->when ? cover_of(&p->network->pool, kind, how.n_reads) : NULL;
	return network_drive(p->network, &how, p->msg);
}

static int read_line(struct bench_parser *p)
{
	const char *first = read_name(p);
	struct signal port = { .line = p->line, .kind = SIGNAL_INPUT };

	if (take(p, '='))
		return read_gate(p, first);
	if (!take(p, '('))
		return malformed(p);
	port.name = read_name(p);
	if (!*port.name || !take(p, ')') || !take(p, '\0'))
		return malformed(p);
	if (!strcasecmp(first, "INPUT"))
		return network_drive(p->network, &port, p->msg);
	if (strcasecmp(first, "OUTPUT") != 0)
		return malformed(p);
	network_add_output(p->network, port.name, p->line);
	return 0;
}

int bench_read(struct network *network, char *text, struct message *msg)
{
	struct bench_parser p = { .network = network, .msg = msg };
	int err = 0;

	while (text && !err) {
		char *line = strsep(&text, "\n");

		*strchrnul(line, '#') = '\0';
		p.at = line;
		p.line++;
		if (!take(&p, '\0'))
			err = read_line(&p);
	}
	return err;
}
