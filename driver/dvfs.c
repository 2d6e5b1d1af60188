// SPDX-License-Identifier: GPL-2.0-only
/* The domain's OPP table and cpufreq policy. */
#include <linux/cpufreq.h>
#include <linux/device.h>
#include <linux/energy_model.h>
#include <linux/pm_opp.h>

#include "vfcal.h"

#define CLOCK_TIMEOUT_MS 100

/* This moves no rail. It goes on after an error, so as to restore all that it can. */
int vfcal_dvfs_write_table(struct vfcal *vf, const int *uv)
{
	struct vfcal_dvfs *dvfs = &vf->dvfs;
	int err = 0, ret;

	for (int i = 0; i < vf->limits.n_opps; i++) {
		/* The OPP core falls back on the minimum when the target fails. */
		int min_uv = uv[i] == vf->limits.stock_uv[i] ? dvfs->stock_min_uv[i] : uv[i];

		ret = dev_pm_opp_adjust_voltage(dvfs->cpu_dev, dvfs->hz[i], uv[i], min_uv,
						dvfs->stock_max_uv[i]);
		if (ret)
			err = ret;
	}
#ifdef HAVE_EM_UPDATE
	/* The scheduler's costs follow the new voltages. */
	if (em_pd_get(dvfs->cpu_dev))
		em_dev_update_chip_binning(dvfs->cpu_dev);
#endif
	return err;
}

static s32 vfcal_no_limit(enum vfcal_qos which)
{
	return which == VFCAL_QOS_UP ? FREQ_QOS_MIN_DEFAULT_VALUE : FREQ_QOS_MAX_DEFAULT_VALUE;
}

int vfcal_dvfs_attach(struct vfcal *vf, struct cpufreq_policy *policy)
{
	vf->dvfs.policy = policy;
	for (int i = 0; i < VFCAL_N_QOS; i++) {
		int err = freq_qos_add_request(&policy->constraints, &vf->dvfs.qos[i],
					       i == VFCAL_QOS_UP ? FREQ_QOS_MIN : FREQ_QOS_MAX,
					       vfcal_no_limit(i));

		if (err < 0) {
			vfcal_dvfs_detach(vf);
			return err;
		}
	}
	return 0;
}

void vfcal_dvfs_detach(struct vfcal *vf)
{
	for (int i = 0; i < VFCAL_N_QOS; i++)
		if (freq_qos_request_active(&vf->dvfs.qos[i]))
			freq_qos_remove_request(&vf->dvfs.qos[i]);
	vf->dvfs.policy = NULL;
}

/* Ask for a limit, or with @khz 0 for none. It takes effect later. */
int vfcal_dvfs_request(struct vfcal *vf, enum vfcal_qos which, unsigned int khz)
{
	if (!vf->dvfs.policy)
		return -ENODEV;
	return min(0, freq_qos_update_request(&vf->dvfs.qos[which], khz ?: vfcal_no_limit(which)));
}

static bool vfcal_clock_obeys(struct vfcal *vf, enum vfcal_qos which, unsigned int khz)
{
	int opp = READ_ONCE(vf->rail.opp);

	if (which == VFCAL_QOS_UP)
		return vfcal_opp_khz(vf, opp) >= khz;
	return !opp || vfcal_opp_khz(vf, opp) <= khz;
}

/* The same, and then see that the clock obeys: frequency QoS is asynchronous. */
int vfcal_dvfs_limit(struct vfcal *vf, enum vfcal_qos which, unsigned int khz)
{
	int err = vfcal_dvfs_request(vf, which, khz);

	if (err)
		return err;
	flush_work(&vf->dvfs.policy->update);
	if (khz && !wait_event_timeout(vf->rail.clock_changed, vfcal_clock_obeys(vf, which, khz),
				       msecs_to_jiffies(CLOCK_TIMEOUT_MS)))
		return -EBUSY;
	return 0;
}

/* The OPP core reads an OPP's voltage only on entering it, so leave the running one briefly. */
int vfcal_dvfs_reenter(struct vfcal *vf)
{
	int opp = READ_ONCE(vf->rail.opp), away = opp ? opp - 1 : 1, err;
	enum vfcal_qos which = opp ? VFCAL_QOS_DOWN : VFCAL_QOS_UP;
	struct cpufreq_policy *policy = vf->dvfs.policy;

	if (!policy || away == vf->limits.n_opps)
		return -EBUSY;
	flush_work(&policy->update);
	if (READ_ONCE(policy->max) < vfcal_opp_khz(vf, away))
		return -EBUSY;
	err = vfcal_dvfs_limit(vf, which, vfcal_opp_khz(vf, away));
	vfcal_dvfs_limit(vf, which, 0);
	return err;
}
