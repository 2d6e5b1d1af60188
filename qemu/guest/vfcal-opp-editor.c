// SPDX-License-Identifier: GPL-2.0-only
/*
 * This module is a second owner of CPU 0's OPP table. Loading it sets one voltage, as an SoC's
 * driver might.
 */
#include <linux/cpu.h>
#include <linux/module.h>
#include <linux/pm_opp.h>

static unsigned long hz, uv, max_uv;
module_param(hz, ulong, 0444);
MODULE_PARM_DESC(hz, "The OPP to edit");
module_param(uv, ulong, 0444);
MODULE_PARM_DESC(uv, "Its new target and minimum");
module_param(max_uv, ulong, 0444);
MODULE_PARM_DESC(max_uv, "Its new maximum");

static int __init editor_init(void)
{
	return dev_pm_opp_adjust_voltage(get_cpu_device(0), hz, uv, uv, max_uv);
}
module_init(editor_init);

MODULE_DESCRIPTION("Another driver that edits the emulated vfcal board's OPP table");
MODULE_LICENSE("GPL");
