/* SPDX-License-Identifier: GPL-2.0-only */
/* Turn a tuning, or a search under way, into JSON and back. The file around it has the version. */
#ifndef VFCAL_STORE_TUNING_JSON_H
#define VFCAL_STORE_TUNING_JSON_H

#include "control/search.h"
#include "io/json-file.h"

/* The bounds of what a file may hold. No board comes near them. */
#define TUNING_MAX_V 100
#define TUNING_MAX_C 1000
#define TUNING_MAX_MHZ 1e6
#define TUNING_MAX_S 1e11

struct json_object *tuning_to_json(const struct tuning *tuning);
struct json_object *search_to_json(const struct search *search);

/* These return false if a member is missing or out of range. */
bool tuning_from_json(struct tuning *tuning, struct json_object *object);
bool search_from_json(struct search *search, struct json_object *object);

#endif
