/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Cut an STDF V4 file into records, and a record into fields. A record may leave out any number of
 * its last fields, so each function here says what stands in for one that is not there.
 */
#ifndef VFCAL_IO_STDF_RECORD_H
#define VFCAL_IO_STDF_RECORD_H

#include <endian.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

#include "io/tester-file.h"

#define STDF_KIND(type, subtype) ((type) << 8 | (subtype))

enum stdf_kind {
	STDF_FAR = STDF_KIND(0, 10),
	STDF_MIR = STDF_KIND(1, 10),
	STDF_MRR = STDF_KIND(1, 20),
	STDF_PMR = STDF_KIND(1, 60),
	STDF_WIR = STDF_KIND(2, 10),
	STDF_WRR = STDF_KIND(2, 20),
	STDF_PIR = STDF_KIND(5, 10),
	STDF_PRR = STDF_KIND(5, 20),
	STDF_TSR = STDF_KIND(10, 30),
	STDF_PTR = STDF_KIND(15, 10),
	STDF_MPR = STDF_KIND(15, 15),
	STDF_FTR = STDF_KIND(15, 20),
	STDF_DTR = STDF_KIND(50, 30),
};

struct stdf_record {
	unsigned int kind;
	bool is_big_endian; /* it keeps what the latest FAR said */
	uint64_t offset, end_offset; /* in the unpacked file */
	const unsigned char *next, *end; /* the fields not yet taken */
};

/* 1 with the record after @record, which starts zeroed; 0 after the last whole one; or an error. */
int stdf_next(struct tester_file *file, struct stdf_record *record, struct message *msg);
/* Does V4 define this kind of record? */
bool stdf_is_v4(unsigned int kind);

/* NULL if the record ends before these bytes do. */
static inline const unsigned char *stdf_skip(struct stdf_record *record, size_t size)
{
	const unsigned char *field = record->next;
	bool is_there = (size_t)(record->end - field) >= size;

	record->next = is_there ? field + size : record->end;
	return is_there ? field : NULL;
}

/* U*1, U*2 or U*4. */
static inline uint32_t stdf_unsigned(struct stdf_record *record, size_t size, uint32_t absent)
{
	const unsigned char *bytes = stdf_skip(record, size);
	uint32_t value = 0;

	if (!bytes)
		return absent;
	memcpy(&value, bytes, size);
	return record->is_big_endian ? be32toh(value) >> 8 * (sizeof(value) - size) :
				       le32toh(value);
}

/* R*4, or NAN. */
static inline float stdf_real(struct stdf_record *record)
{
	uint32_t bits = stdf_unsigned(record, sizeof(bits), UINT32_MAX);
	float value;

	memcpy(&value, &bits, sizeof(value));
	return value;
}

struct stdf_text {
	size_t length;
	const unsigned char *bytes;
};

/* C*n. Half a name or half a unit would mislead, so a text that is cut short is empty. */
static inline struct stdf_text stdf_text(struct stdf_record *record)
{
	size_t length = stdf_unsigned(record, 1, 0);
	const unsigned char *bytes = stdf_skip(record, length);

	return bytes ? (struct stdf_text){ length, bytes } : (struct stdf_text){ 0, record->end };
}

struct stdf_string {
	char text[2 * UINT8_MAX + 1];
};

/* As UTF-8, without the blanks with which testers pad their texts. */
void stdf_string_from(struct stdf_string *string, struct stdf_text text);

#endif
