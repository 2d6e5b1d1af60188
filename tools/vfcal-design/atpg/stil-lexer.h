/* SPDX-License-Identifier: GPL-2.0-only */
/* The lexer splits STIL (IEEE 1450) into tokens, and skips comments and annotations. */
#ifndef VFCAL_DESIGN_ATPG_STIL_LEXER_H
#define VFCAL_DESIGN_ATPG_STIL_LEXER_H

#include <stdbool.h>
#include <stddef.h>

/* Any other kind is the character itself: one of { } ; = : + ' ! */
enum { STIL_END, STIL_WORD };

struct stil_lexer {
	const char *rest;
	unsigned int line;
	/* The present token; a word is without its quotes. */
	int kind;
	bool quoted;
	const char *text;
	size_t length;
};

void stil_start(struct stil_lexer *lexer, const char *text);
void stil_advance(struct stil_lexer *lexer);

/* These step past the token if it is what they ask for. */
bool stil_take(struct stil_lexer *lexer, int kind);
bool stil_take_keyword(struct stil_lexer *lexer, const char *keyword);

/* Step past the next ';', or the block that comes first. Stops at the '}' of an outer block. */
void stil_skip_statement(struct stil_lexer *lexer);

#endif
