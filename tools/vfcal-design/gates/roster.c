// SPDX-License-Identifier: GPL-2.0
#include "vfcal-design/gates/roster.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"

struct member {
	const char *name;
	long number;
};

static int compare(const void *a, const void *b)
{
	return strcmp(((const struct member *)a)->name, ((const struct member *)b)->name);
}

long roster_find(const struct roster *roster, const char *name)
{
	struct member key = { name }, **found = tfind(&key, &roster->tree, compare);

	return found ? (*found)->number : -1;
}

void roster_add(struct roster *roster, const char *name)
{
	struct member *member = xcalloc(1, sizeof(*member));

	*member = (struct member){ name, (long)roster->n++ };
	tsearch(member, &roster->tree, compare);
}

void roster_free(struct roster *roster)
{
	tdestroy(roster->tree, free);
}
