// SPDX-License-Identifier: GPL-2.0-only
#include "board/find.h"

#include <errno.h>
#include <string.h>

#include "base/util.h"
#include "board/platform.h"
#include "board/read-only.h"
#include "board/vfcal-sysfs.h"

int boards_keep(struct boards *boards, const char *name, struct diag *diag)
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
		return diag_fail(diag, -ENODEV,
				 "no device is called '%s'; 'vfcal status' lists them", name);
	return 0;
}

bool boards_need_driver(const struct config *config)
{
	return !config->root[0] && machine_has_node("");
}

/* What the machine has by itself may be out of reach without harm, if there is something else. */
static int find_vendors(struct boards *boards, const struct config *config, const char *name,
			struct diag *diag)
{
	struct diag causes[3];
	int errs[3], err = 0;

	errs[0] = raspberry_find(boards, config, &causes[0]);
	errs[1] = rockchip_find(boards, config, name, &causes[1]);
	errs[2] = amlogic_find(boards, config, &causes[2]);
	for (size_t i = 0; i < ARRAY_SIZE(errs); i++)
		if (errs[i])
			err = diag_fail(diag, errs[i], "%s", causes[i].text);
	return boards->n ? 0 : err;
}

static int find_all(struct boards *boards, const struct config *config, const char *name,
		    struct diag *diag)
{
	int err = driver_find(boards, config, diag);

	/* Its probe may yet succeed, so a daemon that is started again will find it. */
	if (err && boards_need_driver(config))
		return err;
	err = generic_find(boards, config, diag);
	if (err && !boards->n)
		return err;
	if (err)
		boards->trouble = *diag;
	return find_vendors(boards, config, name, diag);
}

int boards_find(struct boards *boards, const struct config *config, const char *name,
		struct diag *diag)
{
	int err;

	*boards = (struct boards){};
	err = find_all(boards, config, name, diag);
	if (err)
		return err;
	if (!boards->n && boards->trouble.text[0])
		return diag_fail(diag, -ENODEV, "%s", boards->trouble.text);
	if (!boards->n && !name)
		return diag_fail(
			diag, -ENODEV,
			"found no monitor block and no ring; see 'vfcal doctor', or try --device sim:CHIP");
	return name ? boards_keep(boards, name, diag) : 0;
}

void boards_close(struct boards *boards)
{
	for (size_t i = 0; i < boards->n; i++)
		boards->at[i]->ops->close(boards->at[i]);
	boards->n = 0;
}
