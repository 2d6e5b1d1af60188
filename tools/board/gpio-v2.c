// SPDX-License-Identifier: GPL-2.0-only
/* This file implements board/gpio.h on version 2 of libgpiod. */
#include <errno.h>
#include <glob.h>
#include <gpiod.h>
#include <stdlib.h>

#include "base/util.h"
#include "board/gpio.h"

struct gpio {
	struct gpiod_line_request *request;
	struct gpiod_edge_event_buffer *edges; /* NULL for an output, or a line that is polled */
	unsigned int offset;
};

/* The first chip that has a line called @name, or NULL. */
static struct gpiod_chip *find_line(const char *name, unsigned int *offset)
{
	struct gpiod_chip *found = NULL;
	glob_t paths;

	if (glob("/dev/gpiochip*", 0, NULL, &paths))
		return NULL;
	for (size_t i = 0; !found && i < paths.gl_pathc; i++) {
		struct gpiod_chip *chip = gpiod_chip_open(paths.gl_pathv[i]);
		int place = chip ? gpiod_chip_get_line_offset_from_name(chip, name) : -1;

		if (place >= 0) {
			found = chip;
			*offset = place;
		} else if (chip) {
			gpiod_chip_close(chip);
		}
	}
	globfree(&paths);
	return found;
}

static void describe_line(struct gpiod_line_settings *settings, bool output, bool low, bool edges)
{
	gpiod_line_settings_set_active_low(settings, low);
	if (output) {
		gpiod_line_settings_set_direction(settings, GPIOD_LINE_DIRECTION_OUTPUT);
		gpiod_line_settings_set_output_value(settings, GPIOD_LINE_VALUE_INACTIVE);
	} else {
		gpiod_line_settings_set_direction(settings, GPIOD_LINE_DIRECTION_INPUT);
	}
	if (edges)
		gpiod_line_settings_set_edge_detection(settings, GPIOD_LINE_EDGE_BOTH);
}

static int take_line(struct gpio *gpio, struct gpiod_chip *chip, bool output, bool low)
{
	struct gpiod_line_settings *settings = gpiod_line_settings_new();
	struct gpiod_line_config *lines = gpiod_line_config_new();
	struct gpiod_request_config *request = gpiod_request_config_new();
	int err;

	if (settings && lines && request) {
		describe_line(settings, output, low, gpio->edges);
		gpiod_request_config_set_consumer(request, "vfcald");
		if (!gpiod_line_config_add_line_settings(lines, &gpio->offset, 1, settings))
			gpio->request = gpiod_chip_request_lines(chip, request, lines);
	}
	err = gpio->request ? 0 : -errno;
	gpiod_request_config_free(request);
	gpiod_line_config_free(lines);
	gpiod_line_settings_free(settings);
	return err;
}

int gpio_open(struct gpio **gpio, const char *name, bool output, struct message *msg)
{
	bool low = name[0] == '!';
	struct gpio line = {};
	struct gpiod_chip *chip = find_line(name + low, &line.offset);
	int err;

	if (!chip)
		return message_fail(msg, -ENOENT,
				    "no GPIO line is called '%s'; gpioinfo lists them", name + low);
	line.edges = output ? NULL : gpiod_edge_event_buffer_new(0);
	err = take_line(&line, chip, output, low);
	/* Each GPIO driver has its own errno for a line with no interrupt. */
	if (err && line.edges) {
		gpiod_edge_event_buffer_free(line.edges);
		line.edges = NULL;
		err = take_line(&line, chip, output, low);
	}
	/* The request outlives its chip. */
	gpiod_chip_close(chip);
	if (err)
		return gpio_describe_error(name + low, err, msg);
	*gpio = xcalloc(1, sizeof(**gpio));
	**gpio = line;
	return 0;
}

void gpio_close(struct gpio *gpio)
{
	if (gpio) {
		gpiod_line_request_release(gpio->request);
		gpiod_edge_event_buffer_free(gpio->edges);
	}
	free(gpio);
}

int gpio_fd(const struct gpio *gpio)
{
	return gpio->edges ? gpiod_line_request_get_fd(gpio->request) : -1;
}

bool gpio_get(struct gpio *gpio)
{
	size_t room = gpio->edges ? gpiod_edge_event_buffer_get_capacity(gpio->edges) : 0;

	while (room && gpiod_line_request_wait_edge_events(gpio->request, 0) > 0)
		if (gpiod_line_request_read_edge_events(gpio->request, gpio->edges, room) <= 0)
			break;
	return gpiod_line_request_get_value(gpio->request, gpio->offset) !=
	       GPIOD_LINE_VALUE_INACTIVE;
}

void gpio_set(struct gpio *gpio, bool active)
{
	gpiod_line_request_set_value(gpio->request, gpio->offset,
				     active ? GPIOD_LINE_VALUE_ACTIVE : GPIOD_LINE_VALUE_INACTIVE);
}
