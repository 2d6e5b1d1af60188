// SPDX-License-Identifier: GPL-2.0-only
/* Read the domain's table from the OPP core, edit it for a plan, and put it back exactly. */
#include <linux/clk.h>
#include <linux/energy_model.h>
#include <linux/pm_opp.h>
#include <linux/sched.h>

#include "vfcal.h"

/* dev_pm_opp_get_supplies() fills an entry for each supply, and does not say how many. */
#define MAX_SUPPLIES 8

static enum vfcal_refusal vfcal_read_opp(struct vfcal *vf, int i, unsigned long hz)
{
	struct dev_pm_opp_supply supplies[MAX_SUPPLIES] = {};
	struct vfcal_opp *ours = &vf->table.opps[i];
	struct dev_pm_opp *opp;
	int err;

	opp = dev_pm_opp_find_freq_ceil(vf->cpu_dev, &hz);
	if (IS_ERR(opp))
		return VFCAL_REFUSAL_NO_TABLE;
	err = dev_pm_opp_get_supplies(opp, supplies);
	vf->table.turbo[i] = dev_pm_opp_is_turbo(opp);
	dev_pm_opp_put(opp);
	if (err || !supplies[0].u_volt)
		return VFCAL_REFUSAL_NO_VOLTAGE;

	ours->hz = hz;
	ours->clk_hz = max_t(long, hz, clk_round_rate(vf->cpufreq.clk, hz));
	ours->stock = supplies[0];
	ours->now = supplies[0];
	vf->table.has_powers |= !!supplies[0].u_watt;
	vf->sup.khz[i] = hz / 1000;
	vf->sup.limits.stock_uv[i] = supplies[0].u_volt;
	return supplies[1].u_volt ? VFCAL_REFUSAL_SEVERAL_SUPPLIES : VFCAL_STEERABLE;
}

static int vfcal_top_uv(const struct vfcal *vf)
{
	return vf->sup.limits.stock_uv[vf->sup.limits.n_opps - 1];
}

static void vfcal_set_bounds(struct vfcal *vf)
{
	struct vfcal_limits *limits = &vf->sup.limits;

	/* A watchdog reset at the lowest OPP leaves the rail here, with or without us. */
	limits->floor_uv = vf->settings.floor_uv ?: limits->stock_uv[0];
	limits->ceiling_uv = vf->settings.ceiling_uv ?: vfcal_top_uv(vf);
	/* No maximum is widened past the top voltage, so the table's own bound any raise. */
	for (int i = 0; i < limits->n_opps; i++)
		limits->ceiling_uv =
			min(limits->ceiling_uv,
			    max_t(int, vf->table.opps[i].stock.u_volt_max, vfcal_top_uv(vf)));
}

/* The table is stock now, because every way out of this driver restores it. */
enum vfcal_refusal vfcal_table_read(struct vfcal *vf)
{
	int n = dev_pm_opp_get_opp_count(vf->cpu_dev);

	vf->sup.limits.n_opps = 0;
	vf->table.has_powers = false;
	if (n <= 0)
		return VFCAL_REFUSAL_NO_TABLE;
	if (n > VFCAL_MAX_OPPS)
		return VFCAL_REFUSAL_TOO_MANY_OPPS;
	for (int i = 0; i < n; i++) {
		unsigned long from_hz = i ? vf->table.opps[i - 1].hz + 1 : 0;
		enum vfcal_refusal refusal = vfcal_read_opp(vf, i, from_hz);

		if (refusal)
			return refusal;
	}
	vf->sup.limits.n_opps = n;
	vfcal_set_bounds(vf);
	return VFCAL_STEERABLE;
}

static int vfcal_adjust(struct vfcal *vf, struct vfcal_opp *opp, unsigned long uv,
			unsigned long min_uv, unsigned long max_uv)
{
	int err = dev_pm_opp_adjust_voltage(vf->cpu_dev, opp->hz, uv, min_uv, max_uv);

	if (!err) {
		opp->now.u_volt = uv;
		opp->now.u_volt_min = min_uv;
		opp->now.u_volt_max = max_uv;
	}
	return err;
}

/* The OPP core reads the three voltages with no lock of its own, so the clock must be locked. */
static int vfcal_write_opp(struct vfcal *vf, int i, const struct dev_pm_opp_supply *to)
{
	struct vfcal_opp *opp = &vf->table.opps[i];
	int err = 0;

	if (test_bit(i, &vf->table.foreign))
		return 0;
	WRITE_ONCE(vf->table.writer, current);
	/* The OPP core ignores a new range for the same target. */
	if (to->u_volt == opp->now.u_volt &&
	    (to->u_volt_min != opp->now.u_volt_min || to->u_volt_max != opp->now.u_volt_max))
		err = vfcal_adjust(vf, opp, to->u_volt + 1, to->u_volt_min, to->u_volt_max + 1);
	if (!err)
		err = vfcal_adjust(vf, opp, to->u_volt, to->u_volt_min, to->u_volt_max);
	WRITE_ONCE(vf->table.writer, NULL);
	return err;
}

/*
 * The OPP core asks for a voltage only on entering an OPP. Switching its table off and on makes it
 * ask again with no change of clock, so this works on a policy that is pinned to one frequency.
 */
static int vfcal_enter_again(struct vfcal *vf)
{
	int err = dev_pm_opp_set_rate(vf->cpu_dev, 0) ?:
			  dev_pm_opp_set_rate(vf->cpu_dev, vf->table.opps[vf->sup.opp].hz);

	vf->table.core_is_off = err;
	return err;
}

/* The scheduler's costs follow the voltages, unless the tree gives measured powers. */
static void vfcal_update_energy_model(struct vfcal *vf)
{
#ifdef HAVE_EM_UPDATE
	if (!vf->table.has_powers && em_pd_get(vf->cpu_dev))
		em_dev_update_chip_binning(vf->cpu_dev);
#endif
}

/* It goes on after an error, so as to write all that it can. */
int vfcal_table_write(struct vfcal_platform *platform, const int *uv)
{
	struct vfcal *vf = to_vfcal(platform);
	int err = 0;

	for (int i = 0; i < vf->sup.limits.n_opps; i++) {
		const struct dev_pm_opp_supply to = {
			.u_volt = uv[i],
			/* The OPP core falls back on the minimum when the target fails. */
			.u_volt_min = uv[i],
			/* A lower maximum would stop our own consumer from raising the rail. */
			.u_volt_max = max_t(unsigned long, vf->table.opps[i].stock.u_volt_max,
					    vfcal_top_uv(vf)),
		};

		err = vfcal_write_opp(vf, i, &to) ?: err;
	}
	vfcal_update_energy_model(vf);
	/* Our request may not suit another driver's range, and is about to be withdrawn. */
	if (test_bit(vf->sup.opp, &vf->table.foreign))
		return err;
	return vfcal_enter_again(vf) ?: err;
}

static int vfcal_table_event(struct notifier_block *nb, unsigned long event, void *data)
{
	struct vfcal *vf = container_of(nb, struct vfcal, table.notifier);

	if (READ_ONCE(vf->table.writer) == current)
		return NOTIFY_DONE;
	for (int i = 0; event == OPP_EVENT_ADJUST_VOLTAGE && i < vf->sup.limits.n_opps; i++)
		if (vf->table.opps[i].hz == dev_pm_opp_get_freq(data))
			set_bit(i, &vf->table.foreign);
	WRITE_ONCE(vf->table.edited, true);
	vfcal_wake(vf);
	return NOTIFY_OK;
}

/* Two owners of one table would undo each other's voltages, so the other one wins. */
int vfcal_table_watch(struct vfcal *vf)
{
	vf->table.foreign = 0;
	vf->table.edited = false;
	vf->table.core_is_off = false;
	vf->table.notifier.notifier_call = vfcal_table_event;
	return dev_pm_opp_register_notifier(vf->cpu_dev, &vf->table.notifier);
}

/* Put back each stock voltage and range, and end the watch. The clock must be locked. */
void vfcal_table_restore(struct vfcal *vf)
{
	const struct vfcal_opp *running = &vf->table.opps[vf->sup.opp];
	int max_uv = vfcal_round_up_uv(&vf->sup.limits.voltages, running->stock.u_volt_max);
	int err = 0;

	/* An earlier failure is mended first, while the ranges are still wide. */
	if (vf->supply.enabled && vf->table.core_is_off)
		vfcal_enter_again(vf);
	for (int i = 0; i < vf->sup.limits.n_opps; i++)
		err = vfcal_write_opp(vf, i, &vf->table.opps[i].stock) ?: err;
	vfcal_update_energy_model(vf);
	if (err)
		dev_err(vf->dev, "cannot restore the OPP table: %pe\n", ERR_PTR(err));
	/* A neighbour may hold the rail above the stock range. Then the wide request stays. */
	if (vf->supply.enabled && !test_bit(vf->sup.opp, &vf->table.foreign) &&
	    vfcal_read_rail(&vf->platform) <= max_uv)
		vfcal_enter_again(vf);
	dev_pm_opp_unregister_notifier(vf->cpu_dev, &vf->table.notifier);
}
