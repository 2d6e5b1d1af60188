/* SPDX-License-Identifier: GPL-2.0-only */
/* The lexer splits Verilog text into tokens, and skips comments and attributes. */
#ifndef VFCAL_DESIGN_NETLIST_VERILOG_LEXER_H
#define VFCAL_DESIGN_NETLIST_VERILOG_LEXER_H

#include <stdbool.h>

#define LEXER_MAX_TOKEN 1024

enum verilog_token {
	TOKEN_END,
	TOKEN_WORD, /* a keyword or a plain name */
	TOKEN_ESCAPED, /* a name, without its backslash */
	TOKEN_NUMBER,
	TOKEN_SIGN, /* any other character */
	TOKEN_BAD, /* the text says why */
};

struct verilog_lexer {
	const char *at;
	unsigned int next_line;

	enum verilog_token token;
	char text[LEXER_MAX_TOKEN + 1];
	unsigned int line;
	unsigned int origin; /* the line that a src attribute before the token names, or 0 */
};

/* Reads the first token. */
void lexer_start(struct verilog_lexer *lexer, const char *text);
void lexer_next(struct verilog_lexer *lexer);
/* Step over the token if it is the keyword or sign @text. */
bool lexer_take(struct verilog_lexer *lexer, const char *text);
/* Step over "#1.5" or "#(...)", if that is next. False if it never ends. */
bool lexer_skip_delay(struct verilog_lexer *lexer);
bool lexer_is_keyword(const char *word);

#endif
