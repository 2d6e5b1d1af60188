// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/util/source.h"

#include <iconv.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "base/util.h"

void source_vset_error(struct message *msg, const char *file, unsigned int line, const char *format,
		       va_list args)
{
	char cause[sizeof(msg->text)];

	vsnprintf(cause, sizeof(cause), format, args);
	if (line)
		message_set(msg, "%s:%u: %s", file, line, cause);
	else
		message_set(msg, "%s: %s", file, cause);
}

void source_set_error(struct message *msg, const char *file, unsigned int line, const char *format,
		      ...)
{
	va_list args;

	va_start(args, format);
	source_vset_error(msg, file, line, format, args);
	va_end(args);
}

bool source_is(const char *path, const char *suffix)
{
	size_t length = strlen(path), n = strlen(suffix);

	if (length > 3 && !strcasecmp(path + length - 3, ".gz"))
		length -= 3;
	return length >= n && !strncasecmp(path + length - n, suffix, n);
}

static int read_bytes(const char *path, char **data, size_t *n, struct message *msg)
{
	gzFile file = gzopen(path, "rbe");
	size_t room = 1 << 15;
	int got, state, err = 0;

	if (!file)
		return message_errno(msg, path);
	do {
		room = 2 * room > SOURCE_MAX_BYTES ? SOURCE_MAX_BYTES + 1 : 2 * room;
		*data = xreallocarray(*data, room + 1, 1);
		got = gzread(file, *data + *n, room - *n);
		*n += got > 0 ? got : 0;
	} while (*n == room && *n <= SOURCE_MAX_BYTES);

	gzerror(file, &state);
	if (state == Z_ERRNO)
		err = message_errno(msg, path);
	else if (state != Z_OK)
		err = source_fail(msg, path, 0, "the gzip data is damaged or cut short");
	else if (*n > SOURCE_MAX_BYTES)
		err = source_fail(msg, path, 0, "more than %d MiB of text", SOURCE_MAX_BYTES >> 20);
	gzclose(file);
	return err;
}

static int from_utf16(const char *path, char **data, size_t *n, struct message *msg)
{
	iconv_t converter = iconv_open("UTF-8", "UTF-16");
	size_t left = *n, room = 2 * *n;
	char *text = xcalloc(room + 1, 1), *in = *data, *out = text;
	bool ok = (intptr_t)converter != -1;

	if (ok) {
		ok = iconv(converter, &in, &left, &out, &room) != (size_t)-1;
		iconv_close(converter);
	}
	free(*data);
	*data = text;
	*n = out - text;
	return ok ? 0 : source_fail(msg, path, 0, "damaged UTF-16; save it as UTF-8");
}

static int tidy(const char *path, char *text, size_t n, struct message *msg)
{
	size_t i = n >= 3 && !memcmp(text, "\xef\xbb\xbf", 3) ? 3 : 0;
	unsigned int line = 1;
	char *out = text;

	text[n] = '\0';
	/* DOS tools end a file with Ctrl-Z. */
	n -= n && text[n - 1] == '\x1a';
	for (; i < n; i++) {
		if (!text[i])
			return source_fail(msg, path, line, "a NUL byte; this is not a text file");
		if (text[i] == '\r' && text[i + 1] == '\n')
			continue;
		*out = text[i] == '\r' ? '\n' : text[i];
		line += *out++ == '\n';
	}
	*out = '\0';
	return 0;
}

int source_read(const char *path, char **text, struct message *msg)
{
	char *data = xcalloc(1, 1);
	size_t n = 0;
	int err = read_bytes(path, &data, &n, msg);

	if (!err && n >= 2 && (!memcmp(data, "\xff\xfe", 2) || !memcmp(data, "\xfe\xff", 2)))
		err = from_utf16(path, &data, &n, msg);
	if (!err)
		err = tidy(path, data, n, msg);
	if (err)
		free(data);
	else
		*text = data;
	return err;
}
