// SPDX-License-Identifier: GPL-2.0-only
#include "board/find.h"

#include <errno.h>
#include <string.h>

#include "base/util.h"
#include "board/platform.h"
#include "board/read-only.h"
#include "board/vfcal-sysfs.h"

int boards_keep(struct boards *boards, const char *name, struct message *msg)
{
	size_t kept = 0;

	for (size_t i = 0; i < boards->n; i++) {
		struct board *board = boards->at[i];

		if (!strcmp(board->domain.name, name))
			boards->at[kept++] = board;
		else
			board->ops->close(board);
	}
	boards->n = kept;
	if (!kept)
		return message_fail(msg, -ENODEV,
				    "no device is called '%s'; 'vfcal status' lists them", name);
	return 0;
}

bool boards_need_driver(const struct config *config)
{
	return !config->root[0] && platform_has_node("");
}

/* What the machine has by itself may be out of reach without harm, if there is something else. */
static int find_vendors(struct boards *boards, const struct config *config, const char *name,
			struct message *msg)
{
	struct message causes[3];
	int errs[3], err = 0;

	errs[0] = raspberry_find(boards, config, &causes[0]);
	errs[1] = rockchip_find(boards, config, name, &causes[1]);
	errs[2] = amlogic_find(boards, config, &causes[2]);
	for (size_t i = 0; i < ARRAY_SIZE(errs); i++)
		if (errs[i])
			err = message_fail(msg, errs[i], "%s", causes[i].text);
	return boards->n ? 0 : err;
}

static int find_all(struct boards *boards, const struct config *config, const char *name,
		    struct message *msg)
{
	int err = driver_find(boards, config, msg);

	/* Its probe may yet succeed, so a daemon that is started again will find it. */
	if (err && boards_need_driver(config))
		return err;
	err = ring_file_find(boards, config, msg);
	if (err && !boards->n)
		return err;
	if (err)
		boards->trouble = *msg;
	err = find_vendors(boards, config, name, msg);
	driver_borrow_rings(boards);
	return err;
}

int boards_find(struct boards *boards, const struct config *config, const char *name,
		struct message *msg)
{
	int err;

	*boards = (struct boards){};
	err = find_all(boards, config, name, msg);
	if (err)
		return err;
	if (!boards->n && boards->trouble.text[0])
		return message_fail(msg, -ENODEV, "%s", boards->trouble.text);
	if (!boards->n && !name)
		return message_fail(
			msg, -ENODEV,
			"found no monitor block and no ring; see 'vfcal doctor', or try --device sim:CHIP");
	return name ? boards_keep(boards, name, msg) : 0;
}

void boards_close(struct boards *boards)
{
	for (size_t i = 0; i < boards->n; i++)
		boards->at[i]->ops->close(boards->at[i]);
	boards->n = 0;
}
