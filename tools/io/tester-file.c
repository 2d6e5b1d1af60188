// SPDX-License-Identifier: GPL-2.0-only
#include "io/tester-file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

#include "base/util.h"
#include "io/lines.h"
#include "io/spool.h"

#define INFLATE_BYTES (1 << 16)

#define MAGIC(text) text, sizeof(text) - 1
#define AS_CSV "save the table as CSV"
#define AS_STDF "convert it to STDF V4"
#define PIPE_FROM(command) "pipe it from '" command "', and give - as the file"

static const struct foreign_format {
	const char *magic;
	size_t length;
	const char *name, *remedy;
	size_t offset;
} foreign_formats[] = {
	{ MAGIC("1AY&SY"), "bzip2 data", PIPE_FROM("bzcat"), 4 },
	{ MAGIC("\3757zXZ"), "xz data", PIPE_FROM("xzcat") },
	{ MAGIC("\x28\xb5\x2f\xfd"), "Zstandard data", PIPE_FROM("zstdcat") },
	{ MAGIC("\x04\x22\x4d\x18"), "LZ4 data", PIPE_FROM("lz4cat") },
	{ MAGIC("\x1f\x9d"), "data from compress (.Z)", PIPE_FROM("zcat") },
	{ MAGIC("\x1f\x8b"), "data that gzip packed twice", PIPE_FROM("zcat") },
	{ MAGIC("[Content_Types].xml"), "an Excel workbook (xlsx)", AS_CSV, 30 },
	{ MAGIC("mimetype"), "an OpenDocument file", AS_CSV, 30 },
	{ MAGIC("PK\3\4"), "a zip archive or an Excel workbook (xlsx)", "unpack it, or " AS_CSV },
	{ MAGIC("7z\xbc\xaf"), "a 7-Zip archive", "unpack it" },
	{ MAGIC("Rar!\x1a"), "a RAR archive", "unpack it" },
	{ MAGIC("ustar\0"), "a tar archive", "unpack it", 257 },
	{ MAGIC("ustar  \0"), "a tar archive", "unpack it", 257 },
	{ MAGIC("\xd0\xcf\x11\xe0"), "an Excel workbook (xls)", AS_CSV },
	{ MAGIC("PAR1\x15"), "Parquet", AS_CSV },
	{ MAGIC("\x89HDF"), "HDF5", AS_CSV },
	{ MAGIC("SQLite format"), "an SQLite database, such as RITdb", AS_CSV },
	{ MAGIC("%PDF"), "PDF", AS_CSV },
	{ MAGIC("<?xml"), "XML", AS_CSV },
	{ MAGIC("{\""), "JSON", AS_CSV },
	{ MAGIC("{\n"), "JSON", AS_CSV },
	{ MAGIC("[{"), "JSON", AS_CSV },
	{ MAGIC("[\n"), "JSON", AS_CSV },
	{ MAGIC("FAR:A"), "ATDF, the text form of STDF", AS_STDF },
	/* Before V4, a file could begin with its MIR. */
	{ MAGIC("\1\12\0\3"), "STDF V3", AS_STDF, 2 },
	{ MAGIC("\1\12\1\3"), "STDF V3", AS_STDF, 2 },
	{ MAGIC("\1\12\2\3"), "STDF V3", AS_STDF, 2 },
};

static bool holds(const struct tester_file *file, size_t offset, const char *magic, size_t length)
{
	return (size_t)(file->end - file->next) >= offset + length &&
	       !memcmp(file->next + offset, magic, length);
}

static int find_format(struct tester_file *file, struct message *msg)
{
	/* STDF begins with a FAR: a length of 2 in either byte order, and type 0, subtype 10. */
	file->is_stdf = holds(file, 0, MAGIC("\0\2\0\12")) || holds(file, 0, MAGIC("\2\0\0\12"));
	for (size_t i = 0; !file->is_stdf && i < ARRAY_SIZE(foreign_formats); i++) {
		const struct foreign_format *format = &foreign_formats[i];

		if (holds(file, format->offset, format->magic, format->length))
			return message_fail(msg, -EINVAL,
					    "%s: this is %s, which vfcal does not read; %s",
					    file->name, format->name, format->remedy);
	}
	return 0;
}

int tester_file_fill(struct tester_file *file, struct message *msg)
{
	size_t n_left = file->end - file->next;
	int n, code;

	memmove(file->window, file->next, n_left);
	n = gzread(file->gz, file->window + n_left, sizeof(file->window) - n_left);
	file->next = file->window;
	file->end = file->window + n_left + (n > 0 ? n : 0);
	gzerror(file->gz, &code);
	file->is_cut |= code == Z_BUF_ERROR;
	if (code == Z_ERRNO)
		return message_errno(msg, file->name);
	if (code != Z_OK && code != Z_BUF_ERROR)
		return message_fail(msg, -EINVAL,
				    "%s: the gzip data is damaged; copy the file again",
				    file->name);
	return 0;
}

int tester_file_open(struct tester_file **file, const char *path, struct message *msg)
{
	int fd = strcmp(path, "-") != 0 ? open(path, O_RDONLY | O_CLOEXEC) : dup(STDIN_FILENO), err;
	struct tester_file *made;

	*file = NULL;
	if (fd < 0)
		return message_errno(msg, lines_name_of(path));
	made = xcalloc(1, sizeof(*made));
	made->name = lines_name_of(path);
	made->fd = fd;
	made->start = lseek(fd, 0, SEEK_CUR);
	made->next = made->window;
	made->end = made->window;
	made->gz = gzdopen(fd, "rb");
	if (!made->gz)
		out_of_memory();
	gzbuffer(made->gz, INFLATE_BYTES);
	err = tester_file_fill(made, msg) ?: find_format(made, msg);
	if (err)
		tester_file_close(made);
	else
		*file = made;
	return err;
}

void tester_file_close(struct tester_file *file)
{
	if (!file)
		return;
	if (file->text)
		fclose(file->text);
	gzclose(file->gz);
	free(file);
}

static int copy_text(struct tester_file *file, struct message *msg)
{
	int fd = spool_open_temporary(msg), err = 0;

	if (fd < 0)
		return fd;
	file->text = fdopen(fd, "w+");
	if (!file->text)
		out_of_memory();
	file->start = 0;
	while (!err && file->next < file->end) {
		if (!fwrite(file->next, file->end - file->next, 1, file->text))
			return message_errno(msg, SPOOL_FILE);
		file->next = file->end;
		err = tester_file_fill(file, msg);
	}
	/* Unlike a part of STDF, a row of text does not show that it is whole. */
	if (!err && file->is_cut)
		return message_fail(msg, -EINVAL,
				    "%s: the gzip data ends early; copy the file again",
				    file->name);
	return !err && fflush(file->text) ? message_errno(msg, SPOOL_FILE) : err;
}

int tester_file_text(struct tester_file *file, FILE **text, struct message *msg)
{
	int err = 0;

	if (!file->text && file->start >= 0 && gzdirect(file->gz))
		file->text = fdopen(dup(file->fd), "r");
	else if (!file->text)
		err = copy_text(file, msg);
	if (!err && (!file->text || fseeko(file->text, file->start, SEEK_SET)))
		err = message_errno(msg, file->name);
	*text = file->text;
	return err;
}
