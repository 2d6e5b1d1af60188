// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/netlist/verilog-lexer.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "vfcal-design/util/source.h"

/* Of Verilog-2005, in order. */
static const char *const keywords[] = { "always",
					"and",
					"assign",
					"automatic",
					"begin",
					"buf",
					"bufif0",
					"bufif1",
					"case",
					"casex",
					"casez",
					"cell",
					"cmos",
					"config",
					"deassign",
					"default",
					"defparam",
					"design",
					"disable",
					"edge",
					"else",
					"end",
					"endcase",
					"endconfig",
					"endfunction",
					"endgenerate",
					"endmodule",
					"endprimitive",
					"endspecify",
					"endtable",
					"endtask",
					"event",
					"for",
					"force",
					"forever",
					"fork",
					"function",
					"generate",
					"genvar",
					"highz0",
					"highz1",
					"if",
					"ifnone",
					"incdir",
					"include",
					"initial",
					"inout",
					"input",
					"instance",
					"integer",
					"join",
					"large",
					"liblist",
					"library",
					"localparam",
					"macromodule",
					"medium",
					"module",
					"nand",
					"negedge",
					"nmos",
					"nor",
					"noshowcancelled",
					"not",
					"notif0",
					"notif1",
					"or",
					"output",
					"parameter",
					"pmos",
					"posedge",
					"primitive",
					"pull0",
					"pull1",
					"pulldown",
					"pullup",
					"pulsestyle_ondetect",
					"pulsestyle_onevent",
					"rcmos",
					"real",
					"realtime",
					"reg",
					"release",
					"repeat",
					"rnmos",
					"rpmos",
					"rtran",
					"rtranif0",
					"rtranif1",
					"scalared",
					"showcancelled",
					"signed",
					"small",
					"specify",
					"specparam",
					"strong0",
					"strong1",
					"supply0",
					"supply1",
					"table",
					"task",
					"time",
					"tran",
					"tranif0",
					"tranif1",
					"tri",
					"tri0",
					"tri1",
					"triand",
					"trior",
					"trireg",
					"unsigned",
					"use",
					"uwire",
					"vectored",
					"wait",
					"wand",
					"weak0",
					"weak1",
					"while",
					"wire",
					"wor",
					"xnor",
					"xor" };

static int compare_keyword(const void *word, const void *keyword)
{
	return strcmp(word, *(const char *const *)keyword);
}

bool lexer_is_keyword(const char *word)
{
	return bsearch(word, keywords, ARRAY_SIZE(keywords), sizeof(*keywords), compare_keyword);
}

static bool starts(const char *text, const char *prefix)
{
	return !strncmp(text, prefix, strlen(prefix));
}

static void read_origin(struct verilog_lexer *lexer, const char *end)
{
	const char *colon = memchr(lexer->at, ':', end - lexer->at);

	if (starts(lexer->at, "(* src = \"input.v:") && colon)
		lexer->origin = strtoul(colon + 1, NULL, 10);
}

/* Comments, attributes, and the directives that change nothing in a netlist. */
static bool skip_space(struct verilog_lexer *lexer)
{
	for (;;) {
		const char *at, *end;

		source_advance(&lexer->at, &lexer->next_line,
			       lexer->at + strspn(lexer->at, " \t\n\f\v"));
		at = lexer->at;
		if (*at != '/' && *at != '(' && *at != '`')
			return true;
		if (starts(at, "//") || starts(at, "`timescale") || starts(at, "`celldefine") ||
		    starts(at, "`endcelldefine") || starts(at, "`default_nettype")) {
			source_advance(&lexer->at, &lexer->next_line, strchrnul(at, '\n'));
			continue;
		}
		if (at[1] != '*' || *at == '`' || starts(at, "(*)"))
			return true;
		end = strstr(at + 2, *at == '/' ? "*/" : "*)");
		if (!end)
			return false;
		read_origin(lexer, end);
		source_advance(&lexer->at, &lexer->next_line, end + 2);
	}
}

static void set_bad_token(struct verilog_lexer *lexer, const char *why)
{
	lexer->token = TOKEN_BAD;
	snprintf(lexer->text, sizeof(lexer->text), "%s", why);
}

static const char *end_of_word(const char *at, char also)
{
	while (isalnum((unsigned char)*at) || *at == '_' || *at == also)
		at++;
	return at;
}

void lexer_next(struct verilog_lexer *lexer)
{
	const char *start, *end;
	bool closed;

	lexer->origin = 0;
	closed = skip_space(lexer);
	lexer->line = lexer->next_line;
	start = lexer->at;
	if (!closed) {
		set_bad_token(lexer, "this comment or attribute is never closed");
		return;
	}
	if (*start == '\\' && !strchr(" \t\n", start[1])) {
		lexer->token = TOKEN_ESCAPED;
		start++;
		end = start + strcspn(start, " \t\n");
	} else if (isdigit((unsigned char)*start) || *start == '\'') {
		lexer->token = TOKEN_NUMBER;
		end = end_of_word(start, '\'');
	} else if (isalpha((unsigned char)*start) || *start == '_') {
		lexer->token = TOKEN_WORD;
		end = end_of_word(start, '$');
	} else {
		lexer->token = *start ? TOKEN_SIGN : TOKEN_END;
		end = start + !!*start;
	}
	lexer->at = end;
	if (end - start > LEXER_MAX_TOKEN) {
		set_bad_token(lexer, "a name or number has more than 1024 characters");
		return;
	}
	memcpy(lexer->text, start, end - start);
	lexer->text[end - start] = '\0';
}

void lexer_start(struct verilog_lexer *lexer, const char *text)
{
	*lexer = (struct verilog_lexer){ .at = text, .next_line = 1 };
	lexer_next(lexer);
}

bool lexer_take(struct verilog_lexer *lexer, const char *text)
{
	if (lexer->token == TOKEN_ESCAPED || strcmp(lexer->text, text) != 0)
		return false;
	lexer_next(lexer);
	return true;
}

bool lexer_skip_delay(struct verilog_lexer *lexer)
{
	size_t depth = 0;

	if (!lexer_take(lexer, "#"))
		return true;
	do {
		if (lexer->token == TOKEN_END || lexer->token == TOKEN_BAD)
			return false;
		if (lexer_take(lexer, "("))
			depth++;
		else if (depth && lexer_take(lexer, ")"))
			depth--;
		else
			lexer_next(lexer);
	} while (depth || lexer_take(lexer, "."));
	return true;
}
