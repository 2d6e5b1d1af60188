// SPDX-License-Identifier: GPL-2.0-only
/* The stock OPP table: read it once, and refuse by name what cannot be changed safely. */
#include <linux/clk.h>
#include <linux/device.h>
#include <linux/of.h>
#include <linux/pm_opp.h>

#include "vfcal.h"

/* dev_pm_opp_get_supplies() fills an entry for each supply, and does not say how many. */
#define MAX_SUPPLIES 8

static int vfcal_refuse(struct vfcal *vf, const char *form)
{
	return dev_err_probe(vf->dev, -EINVAL, "not supported: %s\n", form);
}

/* cpufreq may never come up on some of these, so they are looked for in the device tree. */
static int vfcal_check_form(struct vfcal *vf)
{
	int n_cpus = of_count_phandle_with_args(vf->dev->of_node, "cpus", NULL);
	struct device_node *table, *opp;
	const char *form = NULL;

	table = dev_pm_opp_of_get_opp_desc_node(vf->dvfs.cpu_dev);
	if (!table)
		return vfcal_refuse(vf, "a CPU without operating-points-v2");
	if (n_cpus > 1 && !of_property_read_bool(table, "opp-shared"))
		form = "several CPUs on one rail without opp-shared";
	for_each_available_child_of_node(table, opp) {
		int n_cells = of_property_count_u32_elems(opp, "opp-microvolt");

		if (n_cells == 1)
			form = "opp-microvolt with a target alone; give <target min max>";
		else if (n_cells > 0 && n_cells != 3)
			form = "OPPs with several supplies";
	}
	of_node_put(table);
	return form ? vfcal_refuse(vf, form) : 0;
}

static int vfcal_read_opp(struct vfcal *vf, int i, unsigned long hz)
{
	struct dev_pm_opp_supply supplies[MAX_SUPPLIES] = {};
	struct vfcal_dvfs *dvfs = &vf->dvfs;
	struct dev_pm_opp *opp;
	int err;

	opp = dev_pm_opp_find_freq_ceil(dvfs->cpu_dev, &hz);
	if (IS_ERR(opp))
		return PTR_ERR(opp);
	err = dev_pm_opp_get_supplies(opp, supplies);
	dvfs->turbo[i] = dev_pm_opp_is_turbo(opp);
	dev_pm_opp_put(opp);
	if (err || !supplies[0].u_volt)
		return dev_err_probe(vf->dev, -EINVAL, "OPP %lu Hz has no voltage\n", hz);
	if (supplies[1].u_volt)
		return vfcal_refuse(vf, "OPPs with several supplies");

	dvfs->hz[i] = hz;
	dvfs->clk_hz[i] = max_t(long, hz, clk_round_rate(vf->rail.clk, hz));
	dvfs->stock_min_uv[i] = supplies[0].u_volt_min;
	dvfs->stock_max_uv[i] = supplies[0].u_volt_max;
	vf->limits.stock_uv[i] = supplies[0].u_volt;
	return 0;
}

static int vfcal_check_stock(struct vfcal *vf)
{
	struct vfcal_limits *limits = &vf->limits;
	int top_uv = limits->stock_uv[limits->n_opps - 1];

	if (limits->stock_uv[0] < limits->floor_uv || top_uv > limits->ceiling_uv)
		return dev_err_probe(vf->dev, -EINVAL,
				     "stock voltages are outside floor and ceiling\n");
	for (int i = 0; i < limits->n_opps; i++) {
		if (i && limits->stock_uv[i] < limits->stock_uv[i - 1])
			return dev_err_probe(vf->dev, -EINVAL, "stock voltage falls at %lu Hz\n",
					     vf->dvfs.hz[i]);
		/* The OPP core's maximum would stop our own consumer from raising the rail. */
		if (vf->dvfs.stock_max_uv[i] < top_uv)
			return dev_err_probe(vf->dev, -EINVAL,
					     "opp-microvolt at %lu Hz needs a max of %d\n",
					     vf->dvfs.hz[i], top_uv);
		limits->ceiling_uv = min(limits->ceiling_uv, vf->dvfs.stock_max_uv[i]);
	}
	return 0;
}

/* The table is stock now, because every way out of this driver restores it. */
int vfcal_read_stock(struct vfcal *vf)
{
	int n = dev_pm_opp_get_opp_count(vf->dvfs.cpu_dev);
	int err = vfcal_check_form(vf);

	if (err)
		return err;
	if (n <= 0)
		return dev_err_probe(vf->dev, -EPROBE_DEFER, "waiting for the OPP table\n");
	if (n > VFCAL_MAX_OPPS)
		return dev_err_probe(vf->dev, -E2BIG, "more than %d OPPs\n", VFCAL_MAX_OPPS);
	for (int i = 0; i < n; i++) {
		err = vfcal_read_opp(vf, i, i ? vf->dvfs.hz[i - 1] + 1 : 0);
		if (err)
			return err;
	}
	vf->limits.n_opps = n;
	return vfcal_check_stock(vf);
}
