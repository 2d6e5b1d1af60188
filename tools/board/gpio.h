/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Open GPIO lines by name, and read or set them. There is one source file for each version of
 * libgpiod.
 */
#ifndef VFCAL_BOARD_GPIO_H
#define VFCAL_BOARD_GPIO_H

#include <errno.h>
#include <stdbool.h>
#include <string.h>

#include "base/message.h"

struct gpio;

/* A '!' before @name makes the line active when low. An output starts inactive. */
int gpio_open(struct gpio **gpio, const char *name, bool output, struct message *msg);
void gpio_close(struct gpio *gpio);

/*
 * An input's descriptor is readable from an edge until the next gpio_get(). It is -1 for a line
 * that has no interrupt, which must be polled.
 */
int gpio_fd(const struct gpio *gpio);
/* A line that cannot be read counts as active. */
bool gpio_get(struct gpio *gpio);
void gpio_set(struct gpio *gpio, bool active);

/* For either version's gpio_open(). */
static inline int gpio_describe_error(const char *name, int err, struct message *msg)
{
	return message_fail(msg, err, "cannot take GPIO line '%s' (%s)%s", name, strerror(-err),
			    err == -EBUSY ? "; gpioinfo shows who has it" : "");
}

#endif
