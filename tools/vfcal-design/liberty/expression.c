// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/liberty/expression.h"

#include <ctype.h>
#include <errno.h>
#include <string.h>

#define MAX_STEPS 1024
#define MAX_DEPTH 64

/* Below these, a step pushes the variable of that number. */
enum { STEP_ZERO = LOGIC_VARIABLES, STEP_NOT, STEP_AND, STEP_OR, STEP_XOR };

/* The operators, loosest first. */
enum { LEVEL_OR, LEVEL_AND, LEVEL_XOR, LEVEL_OPERAND };

struct expression_parser {
	const char *at;
	const struct expression_scope *scope;
	unsigned char steps[MAX_STEPS]; /* in postfix order */
	size_t n;
	uint32_t support;
	int depth, err;
};

static void stop(struct expression_parser *p, int err)
{
	p->err = p->err ?: err;
}

static void emit(struct expression_parser *p, unsigned int step)
{
	if (p->n == MAX_STEPS)
		stop(p, -E2BIG);
	else
		p->steps[p->n++] = step;
}

static bool take(struct expression_parser *p, const char *any_of)
{
	p->at += strspn(p->at, " \t\n\\\"");
	if (p->err || !*p->at || !strchr(any_of, *p->at))
		return false;
	p->at++;
	return true;
}

static bool in_name(char c)
{
	return isalnum((unsigned char)c) || (c && strchr("_[].$", c));
}

static bool is_name(const char *name, const char *text, size_t length)
{
	return name && !strncmp(name, text, length) && !name[length];
}

static void parse_name(struct expression_parser *p)
{
	const char *name = p->at;
	unsigned int step = 0;
	bool inverted;
	size_t length;

	while (in_name(*p->at))
		p->at++;
	length = p->at - name;
	inverted = is_name(p->scope->inverted_state, name, length) || is_name("1", name, length);
	while (step < LOGIC_VARIABLES && !is_name(p->scope->variables[step], name, length))
		step++;
	if (is_name(p->scope->inverted_state, name, length))
		step = LOGIC_STATE;
	if (step < LOGIC_VARIABLES)
		p->support |= 1U << step;
	else if (!inverted && !is_name("0", name, length))
		stop(p, length ? -ENOENT : -EINVAL);
	emit(p, step);
	if (inverted)
		emit(p, STEP_NOT);
}

static void parse_level(struct expression_parser *p, int level);

static void parse_operand(struct expression_parser *p)
{
	bool inverted = false;

	while (take(p, "!~"))
		inverted = !inverted;
	if (!take(p, "(")) {
		parse_name(p);
	} else if (++p->depth > MAX_DEPTH) {
		stop(p, -E2BIG);
	} else {
		parse_level(p, LEVEL_OR);
		p->depth--;
		if (!take(p, ")"))
			stop(p, -EINVAL);
	}
	while (take(p, "'"))
		inverted = !inverted;
	if (inverted)
		emit(p, STEP_NOT);
}

static bool take_operator(struct expression_parser *p, int level)
{
	static const char *const signs[] = { "+|", "*&", "^" };

	if (take(p, signs[level])) {
		take(p, level == LEVEL_OR ? "|" : "&");
		return true;
	}
	/* Two operands side by side are a product. */
	return level == LEVEL_AND && !p->err && (in_name(*p->at) || *p->at == '(' || *p->at == '!');
}

static void parse_level(struct expression_parser *p, int level)
{
	static const unsigned char steps[] = { STEP_OR, STEP_AND, STEP_XOR };

	if (level == LEVEL_OPERAND) {
		parse_operand(p);
		return;
	}
	parse_level(p, level + 1);
	while (take_operator(p, level)) {
		parse_level(p, level + 1);
		emit(p, steps[level]);
	}
}

static bool evaluate(uint32_t bits, const void *context)
{
	const struct expression_parser *p = context;
	/* Each bracket leaves at most one operand waiting at each level. */
	bool stack[LEVEL_OPERAND * (MAX_DEPTH + 2)] = {};
	bool *top = stack;

	for (size_t i = 0; i < p->n; i++) {
		unsigned int step = p->steps[i];

		if (step <= STEP_ZERO) {
			*++top = step < STEP_ZERO && (bits >> step & 1);
		} else if (step == STEP_NOT) {
			*top = !*top;
		} else if (top > stack) {
			bool b = *top--, a = *top;

			*top = step == STEP_AND ? a && b : step == STEP_OR ? a || b : a != b;
		}
	}
	return *top;
}

int expression_parse(const struct logic **logic, struct pool *pool, const char *text,
		     const struct expression_scope *scope, struct message *msg)
{
	struct expression_parser p = { .at = text, .scope = scope };

	parse_level(&p, LEVEL_OR);
	if (*p.at)
		stop(&p, -EINVAL);
	if (__builtin_popcount(p.support) > LOGIC_MAX_SUPPORT)
		stop(&p, -E2BIG);
	if (p.err == -E2BIG)
		return message_fail(
			msg, p.err,
			"an expression has over %d pins, %d terms or %d nested brackets",
			LOGIC_MAX_SUPPORT, MAX_STEPS, MAX_DEPTH);
	if (p.err)
		return message_fail(msg, p.err, "\"%.80s\" %s", text,
				    p.err == -ENOENT ? "names something that is not a pin" :
						       "is not a Boolean expression");
	*logic = logic_make(pool, p.support, evaluate, &p);
	return 0;
}

void expression_print(FILE *out, const struct logic *logic, const char *const *variables)
{
	const struct cover *cover = &logic->when[1];

	if (!logic->support) {
		fputs(cover->n ? "1" : "0", out);
		return;
	}
	for (size_t i = 0; i < cover->n; i++) {
		fputs(i ? "|" : "", out);
		for (uint32_t left = cover->cubes[i].care; left; left &= left - 1) {
			int variable = __builtin_ctz(left);

			fprintf(out, "%s%s%s", left == cover->cubes[i].care ? "" : "&",
				cover->cubes[i].value >> variable & 1 ? "" : "!",
				variables[variable]);
		}
	}
}
