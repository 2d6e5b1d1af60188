// SPDX-License-Identifier: GPL-2.0-only
/*
 * Recognise platforms on which something other than cpufreq-dt and the OPP core sets the CPUs'
 * voltage.
 */
#include "check.h"

#define SCMI_PROTOCOL_PERF 0x13

static const char *const firmware_machines[] = {
	"apple,arm-platform", "nvidia,tegra186", "nvidia,tegra194", "nvidia,tegra23*", NULL,
};

/* The DFLL is a clock that moves the rail by itself. */
static const char *const firmware_clocks[] = {
	"arm,scpi-dvfs-clocks", "qcom,cpufreq-*",	"nvidia,tegra114-dfll",
	"nvidia,tegra124-dfll", "nvidia,tegra210-dfll", NULL,
};

static const char *const scmi_agents[] = { "arm,scmi*", "linaro,scmi*", "qcom,scmi*", NULL };

/* Those of mediatek-cpufreq.c. Later ones are known by their proc-supply. */
static const char *const mediatek_machines[] = {
	"mediatek,mt2701",
	"mediatek,mt2712",
	"mediatek,mt762*",
	"mediatek,mt7988*",
	"mediatek,mt8167",
	"mediatek,mt817*",
	"mediatek,mt8183",
	"mediatek,mt8186",
	"mediatek,mt8365",
	"mediatek,mt8516",
	NULL,
};

/* The other SoCs' SVS has banks for the GPU alone. */
static const char *const svs_blocks[] = { "mediatek,mt8183-svs", "mediatek,mt8186-svs", NULL };
static const char *const asv_machines[] = { "samsung,exynos5422", "samsung,exynos5800", NULL };

/* These have a cpufreq driver of their own, or none. */
static const char *const other_machines[] = {
	"arm,vexpress", "fsl,imx6*", "qcom,msm8998", "nvidia,tegra124", "nvidia,tegra210", NULL,
};

/* With a v1 table, cpufreq-dt starts only where cpufreq-dt-platdev.c or the SoC's code says. */
static const char *const v1_machines[] = {
	"allwinner,sun4i-*",  "allwinner,sun5i-*",   "allwinner,sun6i-*",
	"allwinner,sun7i-*",  "allwinner,sun8i-a23", "allwinner,sun8i-a83t",
	"allwinner,sun8i-h3", "apm,xgene-shadowcat", "arm,integrator-*",
	"calxeda,*",	      "fsl,imx27",	     "fsl,imx51",
	"fsl,imx53",	      "hisilicon,hi3660",    "marvell,berlin",
	"marvell,pxa2*",      "renesas,emev2",	     "renesas,r7s72100",
	"renesas,r8a73a4",    "renesas,r8a774*",     "renesas,r8a777*",
	"renesas,r8a779*",    "renesas,sh73a0",	     "rockchip,rk2928",
	"rockchip,rk30*",     "rockchip,rk31*",	     "rockchip,rk32*",
	"rockchip,rk33*",     "samsung,exynos3250",  "samsung,exynos4210",
	"samsung,exynos5250", "st,stih4*",	     "st-ericsson,u*",
	"starfive,jh7110*",   "ti,am33xx",	     "ti,am43",
	"ti,omap*",	      "xlnx,zynq*",	     NULL,
};

/* SCMI's clock protocol, which Rockchip uses, only sets the rate: the rail stays Linux's. */
static bool is_scmi_perf(const struct vfcal_node *node)
{
	return vfcal_first_cell(node, "reg") == SCMI_PROTOCOL_PERF &&
	       vfcal_is_compatible(node->parent, scmi_agents);
}

static bool has_scmi_perf_domain(const struct vfcal_cluster *cluster)
{
	const struct vfcal_property *domains = vfcal_property(cluster->first, "power-domains");
	int at = 0;

	/* A CPU has a domain for idling and one for performance; the bound is for damaged trees. */
	for (int i = 0; i < 8 && at < vfcal_n_cells(domains); i++) {
		const struct vfcal_node *provider = vfcal_by_phandle(cluster->root,
								     vfcal_cell(domains, at));

		if (is_scmi_perf(provider))
			return true;
		at += 1 + (int)(vfcal_first_cell(provider, "#power-domain-cells") & 0xff);
	}
	return false;
}

static bool firmware_scales(const struct vfcal_cluster *cluster)
{
	const struct vfcal_node *cpu = cluster->first, *clock = vfcal_follow(cpu, "clocks");

	return vfcal_property(cpu, "qcom,freq-domain") ||
	       vfcal_property(cpu, "performance-domains") || is_scmi_perf(clock) ||
	       has_scmi_perf_domain(cluster) || vfcal_is_compatible(clock, firmware_clocks) ||
	       vfcal_is_compatible(cluster->root, firmware_machines);
}

static bool has_svs(const struct vfcal_node *root)
{
	for (const struct vfcal_node *node = root; node < root->end; node++)
		if (vfcal_is_compatible(node, svs_blocks) && vfcal_is_present(node))
			return true;
	return false;
}

static enum vfcal_refusal check_cpufreq(const struct vfcal_cluster *cluster)
{
	const struct vfcal_node *root = cluster->root;

	if (firmware_scales(cluster))
		return VFCAL_REFUSAL_FIRMWARE;
	if (vfcal_is_compatible(root, mediatek_machines) ||
	    vfcal_property(cluster->first, "proc-supply"))
		return VFCAL_REFUSAL_MEDIATEK;
	if (cluster->stranded || vfcal_is_compatible(root, other_machines) ||
	    (!cluster->table && !vfcal_is_compatible(root, v1_machines)))
		return VFCAL_REFUSAL_CPUFREQ_DRIVER;
	return VFCAL_STEERABLE;
}

unsigned int vfcal_check_platform(const struct vfcal_cluster *cluster)
{
	unsigned int set = vfcal_refusal_bit(check_cpufreq(cluster));

	if (has_svs(cluster->root))
		set |= vfcal_refusal_bit(VFCAL_REFUSAL_SVS);
	if (vfcal_is_compatible(cluster->root, asv_machines))
		set |= vfcal_refusal_bit(VFCAL_REFUSAL_ASV);
	return set;
}
