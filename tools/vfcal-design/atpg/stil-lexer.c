// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/atpg/stil-lexer.h"

#include <string.h>

#include "vfcal-design/util/source.h"

#define BLANKS " \t\n\r\f"
#define MARKS "{};=:+'!"

static bool skip_between(struct stil_lexer *lexer, const char *open, const char *close)
{
	const char *end;

	if (strncmp(lexer->rest, open, strlen(open)) != 0)
		return false;
	end = strstr(lexer->rest + strlen(open), close);
	source_advance(&lexer->rest, &lexer->line,
		       end ? end + strlen(close) : strchr(lexer->rest, '\0'));
	return true;
}

static bool skip_remark(struct stil_lexer *lexer)
{
	const char *rest = lexer->rest;

	if (!strncmp(rest, "Ann", 3) && !strncmp(rest + 3 + strspn(rest + 3, BLANKS), "{*", 2))
		return skip_between(lexer, "Ann", "*}");
	return skip_between(lexer, "//", "\n") || skip_between(lexer, "/*", "*/");
}

void stil_advance(struct stil_lexer *lexer)
{
	do
		source_advance(&lexer->rest, &lexer->line,
			       lexer->rest + strspn(lexer->rest, BLANKS));
	while (skip_remark(lexer));

	lexer->quoted = *lexer->rest == '"';
	lexer->text = lexer->rest + lexer->quoted;
	lexer->length = strcspn(lexer->text, lexer->quoted ? "\"\n" : BLANKS MARKS "\"");
	lexer->kind = lexer->quoted || lexer->length ? STIL_WORD : *lexer->rest;
	lexer->rest = lexer->text + lexer->length;
	if (lexer->quoted ? *lexer->rest == '"' : lexer->kind > STIL_WORD)
		lexer->rest++;
}

void stil_start(struct stil_lexer *lexer, const char *text)
{
	*lexer = (struct stil_lexer){ .rest = text, .line = 1 };
	stil_advance(lexer);
}

bool stil_take(struct stil_lexer *lexer, int kind)
{
	if (lexer->kind != kind)
		return false;
	stil_advance(lexer);
	return true;
}

bool stil_take_keyword(struct stil_lexer *lexer, const char *keyword)
{
	return !lexer->quoted && lexer->length == strlen(keyword) &&
	       !strncmp(lexer->text, keyword, lexer->length) && stil_take(lexer, STIL_WORD);
}

void stil_skip_statement(struct stil_lexer *lexer)
{
	size_t depth = 0;

	while (lexer->kind != STIL_END && (depth || lexer->kind != '}')) {
		int kind = lexer->kind;

		stil_advance(lexer);
		depth += (kind == '{') - (kind == '}');
		if (!depth && (kind == ';' || kind == '}'))
			return;
	}
}
