// SPDX-License-Identifier: GPL-2.0-only
/* Load vfcal.ko through libkmod. */
#include <errno.h>
#include <libkmod.h>
#include <string.h>
#include <unistd.h>

#include "board/vfcal-sysfs.h"

static int insert(struct kmod_ctx *kmod)
{
	struct kmod_list *found = NULL;
	struct kmod_module *module;
	int err = kmod_module_new_from_lookup(kmod, "vfcal", &found);

	if (err || !found)
		return -ENOENT;
	module = kmod_module_get_module(found);
	/* This passes on any vfcal.NAME from the kernel's command line. */
	err = kmod_module_probe_insert_module(module, KMOD_PROBE_APPLY_BLACKLIST, NULL, NULL, NULL,
					      NULL);
	kmod_module_unref(module);
	kmod_module_unref_list(found);
	return err;
}

int driver_load(struct message *msg)
{
	struct kmod_ctx *kmod;
	int err;

	if (!access(DRIVER_DIRECTORY, F_OK))
		return 0;
	kmod = kmod_new(NULL, NULL);
	if (!kmod)
		return message_fail(msg, -ENOMEM, "cannot start libkmod");
	/* Its own lines would repeat ours. */
	kmod_set_log_fn(kmod, NULL, NULL);
	err = insert(kmod);
	kmod_unref(kmod);
	if (err == -ENOENT)
		return message_fail(
			msg, err,
			"this kernel has no vfcal module; install vfcal-dkms, or build it and run depmod");
	if (err == KMOD_PROBE_APPLY_BLACKLIST)
		return message_fail(
			msg, -EPERM,
			"the vfcal module is blacklisted; see /etc/modprobe.d, and modprobe.blacklist on the kernel's command line");
	if (err == -EPERM)
		return message_fail(msg, err,
				    "not permitted to load the vfcal module; run as root");
	if (err)
		return message_fail(msg, -EIO, "cannot load the vfcal module (%s); see dmesg",
				    strerror(-err));
	return 0;
}
