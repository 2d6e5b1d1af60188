/* SPDX-License-Identifier: GPL-2.0-only */
/* Escape text for SVG and HTML. */
#ifndef VFCAL_IO_MARKUP_H
#define VFCAL_IO_MARKUP_H

#include <stdio.h>

/* Write @text so that it stays text in SVG or HTML, in an attribute too. */
void markup_escape(FILE *out, const char *text);

#endif
