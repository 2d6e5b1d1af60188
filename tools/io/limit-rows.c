// SPDX-License-Identifier: GPL-2.0-only
#include "io/limit-rows.h"

#include <string.h>

#include "io/heading-units.h"

static const char *const statistics[] = {
	"mean",	     "average",	  "avg",    "median",
	"std",	     "stdev",	  "stddev", "standarddeviation",
	"sigma",     "cp",	  "cpk",    "count",
	"total",     "yield",	  "stdevs", "stdevp",
	"variance",  "range",	  "sum",    "grandtotal",
	"passcount", "failcount", "3sigma", "6sigma",
	NULL,
};

static const char *const labels[] = {
	"lsl",	   "usl",     "ltl",	  "utl",   "llm",    "hlm",	"min",	      "max",
	"minimum", "maximum", "lower",	  "upper", "target", "testnum", "testnumber", "testno",
	"tnum",	   "tests",   "patterns", "lcl",   "ucl",    "lowl",	"highl",      NULL,
};

/* In a tidy table, these may as well be the names of corners. */
static const char *const short_labels[] = { "low", "high", "lo", "hi", "ll", "ul", "hl", NULL };

/* These may be names even in a wide table, unless they follow a row of limits. */
static const char *const follower_labels[] = { "typ", "typical", "nom", "nominal", "n", NULL };

/* What may stand before or after "limit" or "spec". */
static const char *const sides[] = {
	"",	"s",	 "l",	  "h",	 "u",	"lo",	"hi",	   "up",       "low",
	"high", "lower", "upper", "min", "max", "test", "lowtest", "hightest", NULL,
};

static bool names_limit(const char *plain)
{
	static const char *const stems[] = { "speclimit", "limit", "lim", "spec", NULL };

	for (const char *const *stem = stems; *stem; stem++) {
		const char *at = strstr(plain, *stem);
		char side[HEADING_MAX_PLAIN] = "";

		if (!at)
			continue;
		memcpy(side, plain, at - plain);
		return heading_find_word(side, sides) >= 0 &&
		       heading_find_word(at + strlen(*stem), sides) >= 0;
	}
	return false;
}

bool limit_row_has_label(const char *text, bool is_wide, bool follows_one)
{
	char plain[HEADING_MAX_PLAIN];

	/* A part's name nearly always has a digit. Of the labels, only the sigmas do. */
	for (const char *c = text + (*text == '3' || *text == '6'); *c; c++)
		if (*c >= '0' && *c <= '9')
			return false;
	heading_normalise(plain, text);
	if (is_wide && (heading_find_word(plain, short_labels) >= 0 ||
			(follows_one && heading_find_word(plain, follower_labels) >= 0)))
		return true;
	return heading_find_word(plain, labels) >= 0 || heading_find_word(plain, statistics) >= 0 ||
	       names_limit(plain);
}
