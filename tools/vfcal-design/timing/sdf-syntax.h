/* SPDX-License-Identifier: GPL-2.0-only */
/* This splits SDF text into nested lists of words. */
#ifndef VFCAL_DESIGN_TIMING_SDF_SYNTAX_H
#define VFCAL_DESIGN_TIMING_SDF_SYNTAX_H

#include <stdbool.h>

#include "base/message.h"
#include "vfcal-design/util/pool.h"

#define SDF_MAX_DEPTH 32

/* A word, or a list in brackets. */
struct sdf_item {
	char *word; /* without quotes, but with its escapes; NULL for a list */
	struct sdf_item *first, *next;
	unsigned int line;
};

struct sdf_lexer {
	const char *file, *at;
	unsigned int line;
	struct message *msg;
};

/* Step into the file's outer list, so that its items can be read one at a time. */
int sdf_open(struct sdf_lexer *lexer);
/* *@item is NULL at the end of the list that is being read. */
int sdf_next(struct sdf_lexer *lexer, struct pool *pool, struct sdf_item **item);

/* Whether @item, which may be NULL, is a list that starts with @keyword. */
bool sdf_is(const struct sdf_item *item, const char *keyword);

#endif
