// SPDX-License-Identifier: GPL-2.0
#include "vfcal-design/scan/output.h"

#include <stdarg.h>
#include <stdlib.h>

#include "base/file.h"

void output_open(struct output *output)
{
	output->stream = open_memstream(&output->text, &output->length);
	if (!output->stream) {
		fputs("out of memory\n", stderr);
		exit(EXIT_FAILURE);
	}
}

int output_save(struct output *output, const char *path, struct diag *diag)
{
	int err = fclose(output->stream) ? diag_errno(diag, path) :
					   file_replace(path, output->text, diag);

	free(output->text);
	return err;
}

void output_note(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vfprintf(stderr, format, args);
	va_end(args);
	fputc('\n', stderr);
}
