/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The registry is a JSON file with the enrolled dies of one design, and the variation model of
 * their lot.
 */
#ifndef VFCAL_DESIGN_GATES_REGISTRY_H
#define VFCAL_DESIGN_GATES_REGISTRY_H

#include "base/message.h"
#include "vfcal-design/infer/variation-model.h"
#include "vfcal-design/util/name-map.h"

/* Dies times gates. */
#define REGISTRY_MAX_CELLS 40000000

struct enrolled_die {
	char *name;
	double *variation_um;
};

struct registry {
	const struct suite *suite;
	struct variation_model model;
	size_t n_training_dies; /* the dies from which @model was learned */
	struct name_map names;
	struct enrolled_die *dies; /* one for each name */
};

/* Start with a @registry that has its suite. A file made for other gates is an error. */
int registry_load(struct registry *registry, const char *path, struct message *msg);
int registry_save(const struct registry *registry, const char *path, struct message *msg);
void registry_free(struct registry *registry);

/* The variation of die @name, added if it is new. */
double *registry_entry(struct registry *registry, const char *name);

#endif
