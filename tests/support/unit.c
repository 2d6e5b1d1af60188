// SPDX-License-Identifier: GPL-2.0-only
#include "tests/support/unit.h"

#include "base/file.h"

void unit_near(double value, double expected, double tolerance, const char *file, int line)
{
	if (fabs(value - expected) <= tolerance)
		return;
	print_error("%.12g is not within %g of %.12g\n", value, tolerance, expected);
	_fail(file, line);
}

const char *unit_file(const char *name, const char *text)
{
	struct message msg;

	assert_int_equal(file_replace(name, text, &msg), 0);
	return name;
}
