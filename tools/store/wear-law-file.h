/* SPDX-License-Identifier: GPL-2.0-only */
/* Save a wear law as JSON and load it again, as a file of its own or as a part of another. */
#ifndef VFCAL_STORE_WEAR_LAW_FILE_H
#define VFCAL_STORE_WEAR_LAW_FILE_H

#include "base/message.h"
#include "model/aging/wear-law.h"

struct json_object;

int wear_law_save(const struct wear_law *law, const char *path, struct message *msg);
int wear_law_load(struct wear_law *law, const char *path, struct message *msg);

/* Add the member "wear_law" to @parent, unless there is no law. */
void wear_law_put(struct json_object *parent, const struct wear_law *law);
/* A @parent without that member gives no law. Returns false if the member is damaged. */
bool wear_law_get(struct json_object *parent, struct wear_law *law);

#endif
