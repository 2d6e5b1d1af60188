// SPDX-License-Identifier: GPL-2.0-only
#include "io/markup.h"

#include <string.h>

void markup_escape(FILE *out, const char *text)
{
	for (; *text; text++) {
		if (strchr("<>&\"'", *text))
			fprintf(out, "&#%d;", *text);
		else /* XML has no way to hold most control characters. */
			fputc((unsigned char)*text < ' ' ? ' ' : *text, out);
	}
}
