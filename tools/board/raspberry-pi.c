// SPDX-License-Identifier: GPL-2.0-only
/*
 * This back end reads the ring of a Raspberry Pi from its firmware, through the mailbox that
 * vcgencmd uses. It changes nothing.
 */
#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/util.h"
#include "board/read-only.h"
#include "board/sysfs.h"

#define MAILBOX_PROPERTY _IOWR(100, 0, char *)
#define TAG_GENCMD 0x00030080

/* The reply overwrites the request. */
struct mailbox_message {
	uint32_t size, status;
	uint32_t tag, text_size, length, error;
	char text[4096];
	uint32_t end_tag;
};

static int ask(const struct read_only_board *read_only, const char *command,
	       struct mailbox_message *message, struct message *msg)
{
	int fd = open(read_only->path, O_RDONLY | O_CLOEXEC), err;

	*message = (struct mailbox_message){ sizeof(*message), 0, TAG_GENCMD,
					     sizeof(message->text) };
	if (fd < 0)
		return read_only_open_error(read_only->path, -errno, msg);
	snprintf(message->text, sizeof(message->text), "%s", command);
	err = ioctl(fd, MAILBOX_PROPERTY, message) < 0 ? errno : 0;
	close(fd);
	if (err)
		return message_fail(msg, -ECOMM, "%s: the firmware does not answer: %s",
				    read_only->path, strerror(err));
	message->text[sizeof(message->text) - 1] = '\0';
	/* The ioctl succeeds even if the command fails, and either of these may say so. */
	if (message->error || !strncmp(message->text, "error=", strlen("error=")))
		return message_fail(msg, -EOPNOTSUPP, "the firmware refuses %s: %.100s", command,
				    message->text);
	return 0;
}

/* The number that follows @before and is followed by @unit; or NAN. */
static double number_between(const char *text, const char *before, const char *unit)
{
	for (const char *at = text; (at = strstr(at, before)); at++) {
		const char *start = at + strlen(before);
		char *end;
		double value = strtod(start, &end);

		if (end != start && isfinite(value) && !strncmp(end, unit, strlen(unit)))
			return value;
	}
	return NAN;
}

static double ask_number(const struct read_only_board *read_only, const char *command,
			 const char *before, const char *unit)
{
	struct mailbox_message message;
	struct message ignored;

	if (ask(read_only, command, &message, &ignored))
		return NAN;
	return number_between(message.text, before, unit);
}

static double pmic_core_v(const struct read_only_board *read_only)
{
	struct mailbox_message message;
	struct message ignored;
	char *line;

	if (ask(read_only, "pmic_read_adc", &message, &ignored))
		return NAN;
	line = strstr(message.text, "VDD_CORE_V ");
	return line ? number_between(strsep(&line, "\n"), "=", "V") : NAN;
}

static void fill_conditions(const struct read_only_board *read_only, struct sample *sample)
{
	if (isnan(sample->voltage_v))
		sample->voltage_v = ask_number(read_only, "measure_volts core", "volt=", "V");
	if (isnan(sample->voltage_v))
		sample->voltage_v = pmic_core_v(read_only);
	if (isnan(sample->temperature_c))
		sample->temperature_c = ask_number(read_only, "measure_temp", "temp=", "'C");
}

/* read_ring_osc(2)=9.368MHz (@0.8749V) (46.6'C) */
static int count(const struct read_only_board *read_only, struct sample *sample,
		 struct message *msg)
{
	struct mailbox_message message;
	int err = ask(read_only, "read_ring_osc", &message, msg);
	double mhz;

	if (err)
		return err;
	mhz = number_between(message.text, "=", "MHz");
	if (isnan(mhz))
		return message_fail(msg, -EPROTO,
				    "cannot make sense of the firmware's reply '%.100s'",
				    message.text);
	sample->values[layout_path(0)] = mhz ?: NAN;
	sample->voltage_v = number_between(message.text, "(@", "V");
	sample->temperature_c = number_between(message.text, "(", "'C");
	fill_conditions(read_only, sample);
	return 0;
}

int raspberry_find(struct boards *boards, const struct config *config, struct message *msg)
{
	/* The first carries these commands and nothing else. */
	static const char *const devices[] = { "/dev/vcio_gencmd", "/dev/vcio" };
	int err = 0;

	for (size_t i = 0; i < ARRAY_SIZE(devices); i++) {
		int fd = sysfs_open(config->root, devices[i], O_RDONLY);
		struct read_only_board *read_only;

		if (fd == -EACCES && !err)
			err = message_fail(
				msg, fd, "%s: permission denied; use sudo, or join the group video",
				devices[i]);
		else if (fd < 0 && fd != -ENOENT && !err)
			err = read_only_open_error(devices[i], fd, msg);
		if (fd < 0)
			continue;
		close(fd);
		read_only = read_only_new(config, "raspberrypi", devices[i]);
		read_only->count = count;
		read_only->read_conditions = fill_conditions;
		read_only->gives[TEMPERATURE] = true;
		read_only->gives[VOLTAGE] = true;
		read_only->cpu = 0;
		board_set_layout(&read_only->board, 1, 0);
		read_only_add(boards, read_only, config, NULL);
		return 0;
	}
	return err;
}
