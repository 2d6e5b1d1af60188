// SPDX-License-Identifier: GPL-2.0-only
#include "io/stdf-record.h"

#include <errno.h>

#include "base/util.h"
#include "io/lines.h"

#define HEADER_BYTES 4
#define MAX_RECORD_BYTES (HEADER_BYTES + UINT16_MAX)
#define CPU_VAX 0

static int take_far(const struct tester_file *file, struct stdf_record record, struct message *msg)
{
	unsigned int cpu = stdf_unsigned(&record, 1, 0), version = stdf_unsigned(&record, 1, 0);

	if (version != 4)
		return message_fail(
			msg, -EINVAL,
			"%s: this is STDF V%u, which vfcal does not read; convert it to V4",
			file->name, version);
	if (cpu == CPU_VAX)
		return message_fail(
			msg, -EINVAL,
			"%s: this is STDF from a VAX or PDP-11, whose floats vfcal does not read",
			file->name);
	return 1;
}

int stdf_next(struct tester_file *file, struct stdf_record *record, struct message *msg)
{
	const unsigned char *header;
	size_t length;

	/* A window that was not filled to its end holds the end of the file. */
	if (file->end - file->next < MAX_RECORD_BYTES &&
	    file->end == file->window + sizeof(file->window)) {
		int err = tester_file_fill(file, msg);

		if (err)
			return err;
	}
	record->next = file->next;
	record->end = file->end;
	header = stdf_skip(record, HEADER_BYTES);
	if (!header)
		return 0;
	record->kind = STDF_KIND(header[2], header[3]);
	/* Joined files may differ in their byte order. A FAR's own length, which is 2, shows it. */
	if (record->kind == STDF_FAR)
		record->is_big_endian = !header[0];
	length = record->is_big_endian ? header[0] << 8 | header[1] : header[1] << 8 | header[0];
	if ((size_t)(record->end - record->next) < length)
		return 0;
	record->end = record->next + length;
	record->offset = record->end_offset;
	record->end_offset += HEADER_BYTES + length;
	file->next += HEADER_BYTES + length;
	return record->kind == STDF_FAR ? take_far(file, *record, msg) : 1;
}

bool stdf_is_v4(unsigned int kind)
{
	static const unsigned char kinds[][2] = {
		{ 0, 10 },  { 0, 20 },	{ 1, 10 },  { 1, 20 },	{ 1, 30 },  { 1, 40 },	{ 1, 50 },
		{ 1, 60 },  { 1, 62 },	{ 1, 63 },  { 1, 70 },	{ 1, 80 },  { 2, 10 },	{ 2, 20 },
		{ 2, 30 },  { 5, 10 },	{ 5, 20 },  { 10, 30 }, { 15, 10 }, { 15, 15 }, { 15, 20 },
		{ 20, 10 }, { 20, 20 }, { 50, 10 }, { 50, 30 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(kinds); i++)
		if ((unsigned int)STDF_KIND(kinds[i][0], kinds[i][1]) == kind)
			return true;
	return false;
}

void stdf_string_from(struct stdf_string *string, struct stdf_text text)
{
	char *out = string->text;

	for (size_t i = 0; i < text.length; i++) {
		if (text.bytes[i] > ' ')
			*out++ = (char)text.bytes[i];
		else if (out > string->text && out[-1] != ' ')
			*out++ = ' ';
	}
	if (out > string->text && out[-1] == ' ')
		out--;
	*out = '\0';
	lines_to_utf8(string->text);
}
