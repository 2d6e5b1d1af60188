// SPDX-License-Identifier: GPL-2.0-only
#include "refusal.h"

#include "plan.h"

static_assert(VFCAL_N_REFUSALS <= 32, "a set of refusals is an unsigned int");
static_assert(VFCAL_MAX_OPPS == 24, "too-many-opps states the limit");

static const struct {
	const char *name, *cause, *remedy;
} refusals[VFCAL_N_REFUSALS] = {
	[VFCAL_STEERABLE] = { "", "", "" },
	[VFCAL_REFUSAL_NO_DOMAIN] = {
		"no-domain",
		"the device has no CPUs",
		"list them in its cpus property",
	},
	[VFCAL_REFUSAL_NO_MEMORY] = {
		"no-memory",
		"there was no memory to read the device tree",
		"bind the device again",
	},
	[VFCAL_REFUSAL_FIRMWARE] = {
		"firmware",
		"firmware or hardware sets the CPUs' voltage, not Linux",
		"only the vendor's firmware can change it",
	},
	[VFCAL_REFUSAL_NO_TABLE] = {
		"no-table",
		"the CPUs have no OPP table that Linux can use",
		"give them operating-points-v2",
	},
	[VFCAL_REFUSAL_SVS] = {
		"mediatek-svs",
		"MediaTek's SVS rewrites the CPUs' OPPs",
		"leave it to SVS, which fits them to the chip",
	},
	[VFCAL_REFUSAL_ASV] = {
		"exynos-asv",
		"Exynos ASV rewrites the CPUs' OPPs",
		"leave it to ASV, which fits them to the chip",
	},
	[VFCAL_REFUSAL_MEDIATEK] = {
		"mediatek-cpufreq",
		"MediaTek's cpufreq driver moves the rail, and any memory rail with it",
		"with no sram-supply, an overlay can set fixed voltages",
	},
	[VFCAL_REFUSAL_CPUFREQ_DRIVER] = {
		"cpufreq-driver",
		"cpufreq-dt does not drive these CPUs",
		"use cpufreq-dt if the SoC allows, with operating-points-v2 on every CPU",
	},
	[VFCAL_REFUSAL_FAST_SWITCH] = {
		"fast-switch",
		"cpufreq changes the clock without notice",
		"only cpufreq-dt, which never does so, can be followed",
	},
	[VFCAL_REFUSAL_REQUIRED_OPPS] = {
		"required-opps",
		"the OPPs also set a power domain's level, which vfcal would drop",
		"an overlay can set fixed voltages, if the CPUs have a regulator",
	},
	[VFCAL_REFUSAL_BANDWIDTH] = {
		"bandwidth",
		"the OPPs also ask for interconnect bandwidth, which vfcal would drop",
		"an overlay can set fixed voltages, if the CPUs have a regulator",
	},
	[VFCAL_REFUSAL_COUPLED] = {
		"coupled",
		"coupled regulators move another rail with this one (regulator-coupled-with)",
		"none, unless the board allows the coupling to be removed",
	},
	[VFCAL_REFUSAL_SEVERAL_SUPPLIES] = {
		"several-supplies",
		"the CPUs have several supplies, and vfcal follows one",
		"name only cpu-supply, if the others need not follow it",
	},
	[VFCAL_REFUSAL_NO_SUPPLY] = {
		"no-supply",
		"the first CPU has no cpu-supply that is enabled, so Linux never moves the rail",
		"give it cpu-supply, if the board has an adjustable regulator",
	},
	[VFCAL_REFUSAL_FIXED_RAIL] = {
		"fixed-rail",
		"the regulator is allowed only one voltage",
		"if it is adjustable, widen regulator-min-microvolt and regulator-max-microvolt",
	},
	[VFCAL_REFUSAL_MAX_STEP] = {
		"max-step",
		"the regulator core steps this rail itself (regulator-max-step-microvolt)",
		"state the limit in vfcal,max-step-microvolt instead, if the board bears cpufreq's own moves",
	},
	[VFCAL_REFUSAL_NOT_SHARED] = {
		"not-shared",
		"the CPUs of one rail or clock are not one cpufreq policy",
		"give them one table with opp-shared, and list only them in cpus",
	},
	[VFCAL_REFUSAL_SHARED_TABLE] = {
		"shared-table",
		"another device or rail is on the CPUs' OPP table",
		"give it a table of its own",
	},
	[VFCAL_REFUSAL_NEIGHBOUR] = {
		"neighbour",
		"another device's OPPs forbid the CPUs' highest voltage on their shared rail",
		"give its opp-microvolt a maximum that high, if it bears it",
	},
	[VFCAL_REFUSAL_NO_VOLTAGE] = {
		"no-voltage",
		"an OPP states no voltage",
		"give each OPP opp-microvolt",
	},
	[VFCAL_REFUSAL_TOO_MANY_OPPS] = {
		"too-many-opps",
		"the table has more than 24 OPPs",
		"disable some of them",
	},
	[VFCAL_REFUSAL_FALLING_VOLTAGE] = {
		"falling-voltage",
		"a faster OPP has a lower voltage than a slower one",
		"raise the faster OPP's voltage, or disable the slower",
	},
	[VFCAL_REFUSAL_OUT_OF_REACH] = {
		"out-of-reach",
		"the regulator cannot give the table's voltages",
		"correct its limits, or disable those OPPs",
	},
	[VFCAL_REFUSAL_OUTSIDE_LIMITS] = {
		"outside-limits",
		"a stock voltage is outside the stated floor and ceiling",
		"widen them, or leave them out",
	},
	[VFCAL_REFUSAL_OTHER_SUPPLY] = {
		"other-supply",
		"vdd-supply is not the CPUs' supply",
		"name the same regulator, or leave it out",
	},
	[VFCAL_REFUSAL_WIDE_GAP] = {
		"wide-gap",
		"two neighbouring voltages of the regulator are further apart than the step limit",
		"raise the limit, or leave it out",
	},
	[VFCAL_REFUSAL_OPP_EDITED] = {
		"opp-edited",
		"another driver has changed the OPP table",
		"unload that driver, and bind this device again",
	},
	[VFCAL_REFUSAL_TAKEN] = {
		"taken",
		"another vfcal device has these CPUs",
		"detach it, or take its node out of the tree",
	},
};

enum vfcal_refusal vfcal_refusal_first(unsigned int set)
{
	for (enum vfcal_refusal refusal = VFCAL_STEERABLE; refusal < VFCAL_N_REFUSALS; refusal++)
		if (set & vfcal_refusal_bit(refusal))
			return refusal;
	return VFCAL_STEERABLE;
}

const char *vfcal_refusal_name(enum vfcal_refusal refusal)
{
	return refusals[refusal].name;
}

const char *vfcal_refusal_cause(enum vfcal_refusal refusal)
{
	return refusals[refusal].cause;
}

const char *vfcal_refusal_remedy(enum vfcal_refusal refusal)
{
	return refusals[refusal].remedy;
}
