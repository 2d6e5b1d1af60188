// SPDX-License-Identifier: GPL-2.0-only
#include "io/lines.h"

#include <errno.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"

enum encoding { BYTES, UTF16_LE, UTF16_BE };

struct lines {
	FILE *file;
	char *name;
	size_t number;
	enum encoding encoding;
	bool owns_file, after_cr;
	size_t next, filled;
	unsigned char block[32768];
	char text[LINES_MAX_BYTES + 8];
};

static void refill(struct lines *lines)
{
	lines->next = 0;
	lines->filled = fread(lines->block, 1, sizeof(lines->block), lines->file);
}

static int next_byte(struct lines *lines)
{
	if (lines->next == lines->filled)
		refill(lines);
	return lines->next < lines->filled ? lines->block[lines->next++] : EOF;
}

static int next_unit(struct lines *lines)
{
	int first = next_byte(lines), second;

	if (lines->encoding == BYTES || first == EOF)
		return first;
	second = next_byte(lines);
	if (second == EOF)
		return 0;
	return lines->encoding == UTF16_LE ? second << 8 | first : first << 8 | second;
}

static size_t put_utf8(char *out, int point)
{
	static const unsigned char lead[] = { 0, 0xc0, 0xe0, 0xf0 };
	size_t tail = (point >= 0x80) + (point >= 0x800) + (point >= 0x10000);

	for (size_t i = tail; i; i--, point >>= 6)
		out[i] = (char)(0x80 | (point & 0x3f));
	out[0] = (char)(lead[tail] | point);
	return tail + 1;
}

static int join_surrogates(struct lines *lines, int unit)
{
	int low;

	if (unit < 0xd800 || unit > 0xdfff)
		return unit;
	low = next_unit(lines);
	if (unit > 0xdbff || low < 0xdc00 || low > 0xdfff)
		return 0;
	return 0x10000 + ((unit & 0x3ff) << 10 | (low & 0x3ff));
}

static bool is_utf8(const char *text)
{
	const unsigned char *c = (const unsigned char *)text;

	while (*c) {
		int tail = (*c >= 0xc2) + (*c >= 0xe0) + (*c >= 0xf0);

		if ((*c >= 0x80 && !tail) || *c > 0xf4)
			return false;
		for (c++; tail; tail--, c++)
			if ((*c & 0xc0) != 0x80)
				return false;
	}
	return true;
}

/* Returns false if the result is too long. */
static bool latin1_to_utf8(char *text)
{
	char *copy = xstrdup(text);
	size_t n = 0;

	for (const char *c = copy; *c && n <= LINES_MAX_BYTES; c++)
		n += put_utf8(text + n, (unsigned char)*c);
	text[n] = '\0';
	free(copy);
	return n <= LINES_MAX_BYTES;
}

void lines_to_utf8(char *text)
{
	if (!is_utf8(text))
		latin1_to_utf8(text);
}

static void detect_encoding(struct lines *lines)
{
	const unsigned char *b = lines->block;

	refill(lines);
	if (lines->filled < 2)
		return;
	if ((b[0] == 0xff && b[1] == 0xfe) || (b[0] && !b[1]))
		lines->encoding = UTF16_LE;
	else if ((b[0] == 0xfe && b[1] == 0xff) || (!b[0] && b[1]))
		lines->encoding = UTF16_BE;
}

struct lines *lines_from(FILE *file, const char *name)
{
	struct lines *lines = xcalloc(1, sizeof(*lines));

	lines->file = file;
	lines->name = xstrdup(name);
	detect_encoding(lines);
	return lines;
}

int lines_open(struct lines **lines, const char *path, struct message *msg)
{
	bool piped = !strcmp(path, "-");
	FILE *file = piped ? stdin : fopen(path, "re");

	if (!file)
		return message_errno(msg, path);
	*lines = lines_from(file, lines_name_of(path));
	(*lines)->owns_file = !piped;
	return 0;
}

void lines_close(struct lines *lines)
{
	if (!lines)
		return;
	if (lines->owns_file)
		fclose(lines->file);
	free(lines->name);
	free(lines);
}

/* Is each of eight bytes above '\r' and below 0x80? A lower one borrows, and so sets its top bit.
 */
static bool are_plain(const unsigned char *bytes)
{
	const uint64_t ones = 0x0101010101010101;
	uint64_t word;

	memcpy(&word, bytes, sizeof(word));
	return !(((word - ones * ('\r' + 1)) | word) & ones * 0x80);
}

/* Most of a file is plain ASCII: take it a run at a time. Returns the length of the line. */
static size_t take_ascii(struct lines *lines, size_t n)
{
	const unsigned char *start = lines->block + lines->next;
	size_t most = lines->filled - lines->next, run = 0;

	if (lines->encoding != BYTES || n + most > LINES_MAX_BYTES)
		return n;
	while (run + sizeof(uint64_t) <= most && are_plain(start + run))
		run += sizeof(uint64_t);
	while (run < most && start[run] > '\r' && start[run] < 0x80)
		run++;
	memcpy(lines->text + n, start, run);
	lines->next += run;
	return n + run;
}

int lines_next(struct lines *lines, char **text, struct message *msg)
{
	int unit = next_unit(lines), seen = 0;
	size_t n = 0;

	if (lines->after_cr && unit == '\n')
		unit = next_unit(lines);
	lines->number++;
	for (; unit != EOF && unit != '\n' && unit != '\r'; unit = next_unit(lines)) {
		unit = join_surrogates(lines, unit);
		if (!unit)
			return message_fail(
				msg, -EINVAL,
				"%s:%zu: binary data; save the file as plain text or CSV",
				lines->name, lines->number);
		seen |= unit;
		if (lines->encoding == BYTES)
			lines->text[n++] = (char)unit;
		else
			n += put_utf8(lines->text + n, unit);
		if (n > LINES_MAX_BYTES)
			break;
		n = take_ascii(lines, n);
	}
	if (unit == EOF && ferror(lines->file))
		return message_errno(msg, lines->name);
	lines->after_cr = unit == '\r';
	lines->text[n] = '\0';
	if (n > LINES_MAX_BYTES ||
	    (seen >= 0x80 && !is_utf8(lines->text) && !latin1_to_utf8(lines->text)))
		return message_fail(msg, -E2BIG, "%s:%zu: the line is longer than %d bytes",
				    lines->name, lines->number, LINES_MAX_BYTES);

	/* Joined files have a byte-order mark on later lines too. */
	*text = lines->text + (strncmp(lines->text, "\xef\xbb\xbf", 3) ? 0 : 3);
	return n || unit != EOF;
}

const char *lines_name_of(const char *path)
{
	return strcmp(path, "-") ? path : "standard input";
}

const char *lines_name(const struct lines *lines)
{
	return lines->name;
}

size_t lines_number(const struct lines *lines)
{
	return lines->number;
}
