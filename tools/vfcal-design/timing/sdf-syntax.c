// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/timing/sdf-syntax.h"

#include <string.h>

#include "vfcal-design/util/source.h"

#define SPACE " \t\n\f\v"

static void skip_space(struct sdf_lexer *lexer)
{
	for (;;) {
		const char *end;

		source_advance(&lexer->at, &lexer->line, lexer->at + strspn(lexer->at, SPACE));
		if (lexer->at[0] != '/' || (lexer->at[1] != '/' && lexer->at[1] != '*'))
			return;
		end = lexer->at[1] == '*' ? strstr(lexer->at + 2, "*/") :
					    strchrnul(lexer->at, '\n');
		source_advance(&lexer->at, &lexer->line,
			       !end	   ? strchr(lexer->at, '\0') :
			       *end == '*' ? end + 2 :
					     end);
	}
}

static char *read_word(struct sdf_lexer *lexer, struct pool *pool)
{
	bool quoted = *lexer->at == '"';
	const char *start = lexer->at + quoted, *end = start;

	while (!strchr(quoted ? "\"" : SPACE "()", *end))
		end += 1 + (end[0] == '\\' && end[1]);
	source_advance(&lexer->at, &lexer->line, end + (quoted && *end));
	return pool_text(pool, start, end - start);
}

static int read_item(struct sdf_lexer *lexer, struct pool *pool, struct sdf_item **item, int depth)
{
	int err = 0;

	*item = NULL;
	skip_space(lexer);
	if (!*lexer->at)
		return source_fail(lexer->msg, lexer->file, lexer->line,
				   "expected ')', but the file ends; is it cut short?");
	if (depth > SDF_MAX_DEPTH)
		return source_fail(lexer->msg, lexer->file, lexer->line,
				   "brackets nested more than %d deep", SDF_MAX_DEPTH);
	if (*lexer->at == ')') {
		lexer->at++;
		return 0;
	}
	*item = pool_alloc(pool, 1, sizeof(**item));
	(*item)->line = lexer->line;
	if (*lexer->at != '(') {
		(*item)->word = read_word(lexer, pool);
		return 0;
	}
	lexer->at++;
	for (item = &(*item)->first; !(err = read_item(lexer, pool, item, depth + 1)) && *item;)
		item = &(*item)->next;
	return err;
}

int sdf_open(struct sdf_lexer *lexer)
{
	bool bracket;

	skip_space(lexer);
	bracket = *lexer->at == '(';
	lexer->at += bracket;
	skip_space(lexer);
	if (!bracket || strncasecmp(lexer->at, "DELAYFILE", 9) != 0)
		return source_fail(lexer->msg, lexer->file, lexer->line,
				   "expected SDF's '(DELAYFILE'");
	return 0;
}

int sdf_next(struct sdf_lexer *lexer, struct pool *pool, struct sdf_item **item)
{
	return read_item(lexer, pool, item, 0);
}

bool sdf_is(const struct sdf_item *item, const char *keyword)
{
	return item && item->first && item->first->word && !strcasecmp(item->first->word, keyword);
}
