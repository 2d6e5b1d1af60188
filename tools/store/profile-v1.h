/* SPDX-License-Identifier: GPL-2.0-only */
/* Version 1 of the profile file holds the lot itself. It is read, and condensed as a lot is. */
#ifndef VFCAL_STORE_PROFILE_V1_H
#define VFCAL_STORE_PROFILE_V1_H

#include "io/json-file.h"
#include "model/profile/profile.h"

/*
 * @profile has its nominal point, its grid and its layout, and gets the rest. Returns the member
 * that is wrong, or NULL.
 */
const char *profile_v1_take(struct profile *profile, struct json_object *root);

#endif
