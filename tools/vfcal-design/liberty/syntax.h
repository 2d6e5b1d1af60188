/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The parser turns Liberty text into a tree of groups and attributes. It gives them no meaning;
 * the read-*.c files do that.
 */
#ifndef VFCAL_DESIGN_LIBERTY_SYNTAX_H
#define VFCAL_DESIGN_LIBERTY_SYNTAX_H

#include <stdbool.h>

#include "base/message.h"
#include "vfcal-design/util/pool.h"

#define SYNTAX_MAX_DEPTH 32

/* "name : value;", "name = value;", "name (values);" or "name (values) { children }" */
struct statement {
	const char *name, *file;
	const char **values; /* without quotes; the first is "" if there are none */
	unsigned int n_values, line;
	struct statement *children, *next;
};

/*
 * Where the include_file statement of @file finds @name: beside @file, or else as it stands. The
 * caller frees it.
 */
char *syntax_include_path(const char *file, const char *name);

/* Parse the file's one library group, with the files that it includes. */
int syntax_parse(const struct statement **library, struct pool *pool, const char *file,
		 const char *text, struct message *msg);

/* The first statement called @name, from @first on; or NULL. */
const struct statement *syntax_next(const struct statement *first, const char *name);
const struct statement *syntax_child(const struct statement *group, const char *name);
/* The child called @name whose first value is @title; or NULL. */
const struct statement *syntax_titled(const struct statement *group, const char *name,
				      const char *title);
size_t syntax_count(const struct statement *group, const char *name);
/* The value of attribute @name, or "". */
const char *syntax_text(const struct statement *group, const char *name);
bool syntax_is(const struct statement *group, const char *name, const char *value);

#endif
