// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/liberty/syntax.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/util.h"
#include "vfcal-design/util/source.h"

#define MAX_INCLUDES 4096

struct liberty_parser {
	const char *file, *at;
	unsigned int line, n_includes;
	struct pool *pool;
	const char **values;
	struct message *msg;
};

/* An unclosed comment is left in place, for the caller to trip over. */
static void skip_space(struct liberty_parser *p)
{
	for (;;) {
		const char *end;

		source_advance(&p->at, &p->line, p->at + strspn(p->at, " \t\n\f\v\\"));
		if (p->at[0] != '/')
			return;
		end = p->at[1] == '*' ? strstr(p->at + 2, "*/") : NULL;
		if (p->at[1] == '/')
			source_advance(&p->at, &p->line, strchrnul(p->at, '\n'));
		else if (end)
			source_advance(&p->at, &p->line, end + 2);
		else
			return;
	}
}

static bool take(struct liberty_parser *p, char c)
{
	skip_space(p);
	if (*p->at != c)
		return false;
	p->at++;
	return true;
}

static int fail_expected(const struct liberty_parser *p, const char *what)
{
	int length = (int)strcspn(p->at, "\n");

	if (!*p->at)
		return source_fail(p->msg, p->file, p->line, "expected %s, but the file ends",
				   what);
	if (!strncmp(p->at, "/*", 2))
		return source_fail(p->msg, p->file, p->line, "this comment is never closed");
	return source_fail(p->msg, p->file, p->line, "expected %s before '%.*s'", what,
			   length < 24 ? length : 24, p->at);
}

/* Whether another statement starts after the blank at @at, with no semicolon before it. */
static bool starts_statement(const char *at)
{
	const char *name = at + strspn(at, " \t");

	if (name == at || !(isalnum((unsigned char)at[-1]) || at[-1] == '_' || at[-1] == '.'))
		return false;
	for (at = name; isalnum((unsigned char)*at) || *at == '_';)
		at++;
	return at > name && strchr(":(=", at[strspn(at, " \t")] ?: ' ');
}

/* A quoted string, or the text up to one of @stops or a comment. */
static int read_word(struct liberty_parser *p, const char *stops, const char *what,
		     const char **word)
{
	const char *end;

	skip_space(p);
	if (*p->at == '"') {
		for (end = p->at + 1; *end && *end != '"'; end++)
			end += end[0] == '\\' && end[1];
		if (!*end)
			return source_fail(p->msg, p->file, p->line, "this quote is never closed");
		*word = pool_text(p->pool, p->at + 1, end - p->at - 1);
		source_advance(&p->at, &p->line, end + 1);
		return 0;
	}
	for (end = p->at; !strchr(stops, *end); end++)
		if ((end[0] == '/' && (end[1] == '*' || end[1] == '/')) ||
		    (end[0] <= ' ' && starts_statement(end)))
			break;
	while (end > p->at && (end[-1] == ' ' || end[-1] == '\t'))
		end--;
	if (end == p->at)
		return fail_expected(p, what);
	*word = pool_text(p->pool, p->at, end - p->at);
	source_advance(&p->at, &p->line, end);
	return 0;
}

static int read_values(struct liberty_parser *p, struct statement *s)
{
	p->values = xgrow(p->values, 0, sizeof(char *));
	p->values[0] = "";
	while (!take(p, ')')) {
		int err;

		p->values = xgrow(p->values, s->n_values, sizeof(char *));
		err = read_word(p, " \t\n\\,(){};\"", "a value or ')'", &p->values[s->n_values++]);
		if (err)
			return err;
		take(p, ',');
	}
	s->values = pool_copy(p->pool, p->values, s->n_values ?: 1, sizeof(char *));
	return 0;
}

static int read_statement(struct liberty_parser *p, struct statement *s, int depth);
static int read_included(struct liberty_parser *p, struct statement ***link, int depth);

/* Append statements at *@link, up to the brace that closes @group, or the end if that is NULL. */
static int read_children(struct liberty_parser *p, const struct statement *group,
			 struct statement ***link, int depth)
{
	int err = 0;

	if (depth > SYNTAX_MAX_DEPTH)
		return source_fail(p->msg, p->file, p->line,
				   "groups or included files nested more than %d deep",
				   SYNTAX_MAX_DEPTH);
	while (!err && !(group && take(p, '}'))) {
		struct statement *s;

		if (take(p, ';'))
			continue;
		if (!*p->at && !group)
			break;
		if (!*p->at)
			return source_fail(p->msg, p->file, group->line,
					   "%.40s (%.40s) is never closed; is the file cut short?",
					   group->name, group->values[0]);
		s = pool_alloc(p->pool, 1, sizeof(*s));
		**link = s;
		err = read_statement(p, s, depth);
		if (!err && !strcmp(s->name, "include_file"))
			err = read_included(p, link, depth);
		else
			*link = &s->next;
	}
	return err;
}

char *syntax_include_path(const char *file, const char *name)
{
	char *path = xasprintf("%.*s%s", (int)(basename(file) - file), file, name);

	if (*name != '/' && !access(path, F_OK))
		return path;
	free(path);
	return xstrdup(name);
}

/* Put the statements of the file in the place of the include_file at *@link. */
static int read_included(struct liberty_parser *p, struct statement ***link, int depth)
{
	const struct liberty_parser outer = *p;
	char *path, *text;
	struct message why;
	int err;

	if (p->n_includes++ == MAX_INCLUDES)
		return source_fail(p->msg, p->file, p->line, "more than %d included files",
				   MAX_INCLUDES);
	path = syntax_include_path(p->file, (**link)->values[0]);
	p->file = pool_strdup(p->pool, path);
	free(path);
	if (source_read(p->file, &text, &why))
		return source_fail(p->msg, outer.file, outer.line, "%s", why.text);
	**link = NULL;
	p->at = text;
	p->line = 1;
	err = read_children(p, NULL, link, depth + 1);
	free(text);
	p->file = outer.file;
	p->at = outer.at;
	p->line = outer.line;
	return err;
}

static int read_statement(struct liberty_parser *p, struct statement *s, int depth)
{
	struct statement **link = &s->children;
	int err = read_word(p, " \t\n\\,(){}:=;\"", "a name", &s->name);

	s->file = p->file;
	s->line = p->line;
	if (err)
		return err;
	if (take(p, ':') || take(p, '=')) {
		s->n_values = 1;
		s->values = pool_alloc(p->pool, 1, sizeof(char *));
		return read_word(p, "\n\\{};\"", "a value", s->values);
	}
	if (!take(p, '('))
		return fail_expected(p, "':' or '('");
	err = read_values(p, s);
	return !err && take(p, '{') ? read_children(p, s, &link, depth + 1) : err;
}

int syntax_parse(const struct statement **library, struct pool *pool, const char *file,
		 const char *text, struct message *msg)
{
	struct liberty_parser p = { .file = file, .at = text, .line = 1, .pool = pool, .msg = msg };
	struct statement *top = pool_alloc(pool, 1, sizeof(*top));
	int err;

	skip_space(&p);
	if (strncmp(p.at, "library", 7) != 0)
		return fail_expected(&p, "a Liberty file's 'library'");
	err = read_statement(&p, top, 0);
	free(p.values);
	if (err)
		return err;
	take(&p, ';');
	skip_space(&p);
	*library = top;
	return *p.at ? fail_expected(&p, "the end of the file") : 0;
}

const struct statement *syntax_next(const struct statement *first, const char *name)
{
	while (first && strcmp(first->name, name) != 0)
		first = first->next;
	return first;
}

const struct statement *syntax_child(const struct statement *group, const char *name)
{
	return group ? syntax_next(group->children, name) : NULL;
}

const struct statement *syntax_titled(const struct statement *group, const char *name,
				      const char *title)
{
	const struct statement *s = syntax_child(group, name);

	while (s && strcmp(s->values[0], title) != 0)
		s = syntax_next(s->next, name);
	return s;
}

size_t syntax_count(const struct statement *group, const char *name)
{
	size_t n = 0;

	for (const struct statement *s = group->children; s; s = s->next)
		n += !strcmp(s->name, name);
	return n;
}

const char *syntax_text(const struct statement *group, const char *name)
{
	const struct statement *s = syntax_child(group, name);

	return s ? s->values[0] : "";
}

bool syntax_is(const struct statement *group, const char *name, const char *value)
{
	return !strcmp(syntax_text(group, name), value);
}
