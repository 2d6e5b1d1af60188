// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/tune/tune.h"

int tune_simulated(const struct cli *cli, const char *chip_path, const struct journal *wanted,
		   struct message *msg)
{
	return message_fail(msg, -EOPNOTSUPP, "a simulated chip is tuned by 'vfcal sim --tune'");
}
