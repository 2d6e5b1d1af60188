/* SPDX-License-Identifier: GPL-2.0-only */
/* Every unit test includes this. Each runs in an empty folder, with the checkout as argv[1]. */
#ifndef VFCAL_TESTS_SUPPORT_UNIT_H
#define VFCAL_TESTS_SUPPORT_UNIT_H

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

/* cmocka's own comparison rounds to float, and lets NAN pass. */
#define assert_near(value, expected, tolerance) \
	unit_near(value, expected, tolerance, __FILE__, __LINE__)

void unit_near(double value, double expected, double tolerance, const char *file, int line);

/* Write @text to a file called @name, and return @name. */
const char *unit_file(const char *name, const char *text);

#endif
