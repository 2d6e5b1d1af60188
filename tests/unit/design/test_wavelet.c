// SPDX-License-Identifier: GPL-2.0-only
/*
 * This tests the wavelet transform. Given a grid's shape as arguments, it prints the transform's
 * matrix instead, for tests/cli/test_gates_characterise.py to compare with PyWavelets.
 */
#include <cblas.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/rng.h"
#include "base/util.h"
#include "tests/support/unit.h"
#include "vfcal-design/infer/wavelet.h"

#define ROWS 16
#define COLUMNS 32
#define SIZE (ROWS * COLUMNS)

static void the_transpose_is_the_adjoint(void **state)
{
	double one[SIZE], other[SIZE], image[SIZE], forward;
	struct rng rng = { 1 };
	struct wavelet wavelet;

	for (size_t i = 0; i < SIZE; i++) {
		one[i] = rng_gaussian(&rng);
		other[i] = rng_gaussian(&rng);
	}
	wavelet_init(&wavelet, ROWS, COLUMNS, 3);
	wavelet_synthesise(&wavelet, memcpy(image, one, sizeof(one)));
	forward = cblas_ddot(SIZE, image, 1, other, 1);
	wavelet_transpose(&wavelet, other);
	assert_near(cblas_ddot(SIZE, one, 1, other, 1), forward, 1e-10);
	wavelet_free(&wavelet);
}

static int print_matrix(size_t rows, size_t columns, size_t levels)
{
	double *grid = xcalloc(rows * columns, sizeof(*grid));
	struct wavelet wavelet;

	wavelet_init(&wavelet, rows, columns, levels);
	for (size_t i = 0; i < rows * columns; i++) {
		memset(grid, 0, rows * columns * sizeof(*grid));
		grid[i] = 1;
		wavelet_synthesise(&wavelet, grid);
		for (size_t j = 0; j < rows * columns; j++)
			printf("%.15g\n", grid[j]);
	}
	wavelet_free(&wavelet);
	free(grid);
	return 0;
}

int main(int argc, char **argv)
{
	static const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_transpose_is_the_adjoint),
	};

	if (argc == 4)
		return print_matrix(atoi(argv[1]), atoi(argv[2]), atoi(argv[3]));
	return cmocka_run_group_tests(tests, NULL, NULL);
}
