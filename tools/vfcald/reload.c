// SPDX-License-Identifier: GPL-2.0-only
/* Check a configuration, and take a new one while running. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "store/profile-file.h"
#include "vfcald/daemon.h"

static int check_profile(const struct domain_config *config, struct message *msg)
{
	struct profile profile;
	int err;

	if (!config->profile[0])
		return 0;
	err = profile_load(&profile, config->profile, msg);
	if (!err)
		profile_free(&profile);
	return err;
}

int check_profiles(const struct config *config, struct message *msg)
{
	int err = check_profile(&config->all, msg);

	for (size_t i = 0; !err && i < config->n_domains; i++)
		err = check_profile(&config->domains[i], msg);
	return err;
}

int check_sections(const struct config *config, const struct boards *boards, struct message *msg)
{
	for (size_t i = 0; i < config->n_domains; i++) {
		const char *name = config->domains[i].name;
		bool found = false;

		for (size_t k = 0; k < boards->n; k++)
			found |= !strcmp(name, boards->at[k]->domain.name);
		if (!found)
			return message_fail(
				msg, -ENODEV,
				"[domain %s] names no device; 'vfcal status' lists them", name);
	}
	return 0;
}

static int load(const struct daemon *daemon, struct config *config, struct message *msg)
{
	int err = config_load(config, daemon->config_path, msg) ?: check_profiles(config, msg);

	/* A section may be for a device that is missing. */
	if (err || daemon->boards.trouble.text[0])
		return err;
	return check_sections(config, &daemon->boards, msg);
}

static void take(struct daemon *daemon, const struct config *fresh)
{
	const char *stale = config_update(&daemon->config, fresh);

	/* The metrics may have moved, to a file that has other contents. */
	metrics_free(&daemon->metrics);
	for (size_t i = 0; i < daemon->boards.n; i++)
		loop_reconfigure(&daemon->loops[i],
				 config_domain(&daemon->config, daemon->boards.at[i]->domain.name));
	if (stale)
		fprintf(stderr, "vfcald: the new %s takes effect only at a restart\n", stale);
}

void daemon_reload(struct daemon *daemon)
{
	struct config *fresh = xcalloc(1, sizeof(*fresh));
	struct message msg;

	if (load(daemon, fresh, &msg))
		fprintf(stderr, "vfcald: not reloaded, so the old settings stay: %s\n", msg.text);
	else
		take(daemon, fresh);
	free(fresh);
}
