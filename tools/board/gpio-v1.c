// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <gpiod.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "board/gpio.h"

struct gpio {
	struct gpiod_line *line;
};

int gpio_open(struct gpio **gpio, const char *name, bool output, struct diag *diag)
{
	bool low = name[0] == '!';
	const struct gpiod_line_request_config request = {
		.consumer = "vfcald",
		.request_type = output ? GPIOD_LINE_REQUEST_DIRECTION_OUTPUT :
					 GPIOD_LINE_REQUEST_EVENT_BOTH_EDGES,
		.flags = low ? GPIOD_LINE_REQUEST_FLAG_ACTIVE_LOW : 0,
	};
	struct gpiod_line *line = gpiod_line_find(name + low);

	if (!line)
		return diag_fail(diag, -ENOENT, "no GPIO line is called '%s'; gpioinfo lists them",
				 name + low);
	if (gpiod_line_request(line, &request, 0)) {
		diag_set(diag, "cannot take GPIO line '%s' (%s); gpioinfo shows who has it",
			 name + low, strerror(errno));
		gpiod_line_close_chip(line);
		return -EBUSY;
	}
	*gpio = xcalloc(1, sizeof(**gpio));
	(*gpio)->line = line;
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
	return gpiod_line_event_get_fd(gpio->line);
}

bool gpio_get(struct gpio *gpio)
{
	const struct timespec now = {};
	struct gpiod_line_event event;

	while (gpiod_line_event_wait(gpio->line, &now) > 0)
		if (gpiod_line_event_read(gpio->line, &event))
			break;
	return gpiod_line_get_value(gpio->line);
}

void gpio_set(struct gpio *gpio, bool active)
{
	gpiod_line_set_value(gpio->line, active);
}
