// SPDX-License-Identifier: GPL-2.0-only
/* This file implements board/gpio.h on version 1 of libgpiod. */
#include <errno.h>
#include <gpiod.h>
#include <stdlib.h>

#include "base/util.h"
#include "board/gpio.h"

struct gpio {
	struct gpiod_line *line;
	bool has_edges;
};

int gpio_open(struct gpio **gpio, const char *name, bool output, struct message *msg)
{
	bool low = name[0] == '!';
	struct gpiod_line_request_config request = {
		.consumer = "vfcald",
		.request_type = output ? GPIOD_LINE_REQUEST_DIRECTION_OUTPUT :
					 GPIOD_LINE_REQUEST_EVENT_BOTH_EDGES,
		.flags = low ? GPIOD_LINE_REQUEST_FLAG_ACTIVE_LOW : 0,
	};
	struct gpiod_line *line = gpiod_line_find(name + low);
	int err;

	if (!line)
		return message_fail(msg, -ENOENT,
				    "no GPIO line is called '%s'; gpioinfo lists them", name + low);
	err = gpiod_line_request(line, &request, 0) ? -errno : 0;
	/* Each GPIO driver has its own errno for a line with no interrupt. */
	if (err && !output) {
		request.request_type = GPIOD_LINE_REQUEST_DIRECTION_INPUT;
		err = gpiod_line_request(line, &request, 0) ? -errno : 0;
	}
	if (err) {
		gpiod_line_close_chip(line);
		return gpio_describe_error(name + low, err, msg);
	}
	*gpio = xcalloc(1, sizeof(**gpio));
	**gpio = (struct gpio){ line, request.request_type == GPIOD_LINE_REQUEST_EVENT_BOTH_EDGES };
	return 0;
}

void gpio_close(struct gpio *gpio)
{
	if (gpio)
		gpiod_line_close_chip(gpio->line);
	free(gpio);
}

int gpio_fd(const struct gpio *gpio)
{
	return gpio->has_edges ? gpiod_line_event_get_fd(gpio->line) : -1;
}

bool gpio_get(struct gpio *gpio)
{
	const struct timespec now = {};
	struct gpiod_line_event event;

	while (gpio->has_edges && gpiod_line_event_wait(gpio->line, &now) > 0)
		if (gpiod_line_event_read(gpio->line, &event))
			break;
	return gpiod_line_get_value(gpio->line);
}

void gpio_set(struct gpio *gpio, bool active)
{
	gpiod_line_set_value(gpio->line, active);
}
