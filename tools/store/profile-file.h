/* SPDX-License-Identifier: GPL-2.0-only */
/* Save a profile as JSON, and load it again. */
#ifndef VFCAL_STORE_PROFILE_FILE_H
#define VFCAL_STORE_PROFILE_FILE_H

#include "base/message.h"
#include "model/profile/profile.h"

int profile_save(const struct profile *profile, const char *path, struct message *msg);
int profile_load(struct profile *profile, const char *path, struct message *msg);

#endif
