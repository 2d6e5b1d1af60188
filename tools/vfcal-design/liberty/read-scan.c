// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/liberty/read-scan.h"

#include "base/util.h"

static const char *marked_pin(const struct statement *group, const char *name, const char *value)
{
	for (const struct statement *pin = syntax_child(group, "pin"); pin;
	     pin = syntax_next(pin->next, "pin"))
		if (syntax_is(pin, name, value))
			return pin->values[0];
	return NULL;
}

/* Only the test cell gives the polarity. */
char *liberty_scan_enable(const struct statement *group)
{
	const struct statement *test = syntax_child(group, "test_cell") ?: group;
	const char *pin = marked_pin(test, "signal_type", "test_scan_enable_inverted");

	if (pin)
		return xasprintf("!%s", pin);
	pin = marked_pin(test, "signal_type", "test_scan_enable") ?:
		      marked_pin(group, "nextstate_type", "scan_enable");
	return pin ? xstrdup(pin) : NULL;
}
