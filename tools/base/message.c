// SPDX-License-Identifier: GPL-2.0-only
#include "base/message.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void message_set(struct message *msg, const char *format, ...)
{
	struct message made;
	va_list args;

	/* Through a copy: an argument may be the old message. */
	va_start(args, format);
	vsnprintf(made.text, sizeof(made.text), format, args);
	va_end(args);

	/* Quoted input must not break the line or steer the terminal. */
	for (char *c = made.text; *c; c++)
		if ((unsigned char)*c < ' ' || *c == '\x7f')
			*c = '?';
	*msg = made;
}

int message_errno(struct message *msg, const char *what)
{
	int err = errno > 0 ? errno : EIO;

	return message_fail(msg, -err, "%s: %s", what, strerror(err));
}

void message_prefix(struct message *msg, const char *prefix)
{
	message_set(msg, "%s: %s", prefix, msg->text);
}
