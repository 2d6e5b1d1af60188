// SPDX-License-Identifier: GPL-2.0-only
#include "base/message.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void diag_set(struct diag *diag, const char *format, ...)
{
	struct diag made;
	va_list args;

	/* Through a copy: an argument may be the old message. */
	va_start(args, format);
	vsnprintf(made.text, sizeof(made.text), format, args);
	va_end(args);

	/* Quoted input must not break the line or steer the terminal. */
	for (char *c = made.text; *c; c++)
		if ((unsigned char)*c < ' ' || *c == '\x7f')
			*c = '?';
	*diag = made;
}

int diag_errno(struct diag *diag, const char *what)
{
	int err = errno > 0 ? errno : EIO;

	return diag_fail(diag, -err, "%s: %s", what, strerror(err));
}

void diag_prefix(struct diag *diag, const char *prefix)
{
	diag_set(diag, "%s: %s", prefix, diag->text);
}
