// SPDX-License-Identifier: GPL-2.0-only
/*
 * Follow the changes of frequency of the domain's cpufreq policy, and set limits on it. cpufreq's
 * transition notifiers run outside the clock framework's lock, and never see a clock that is parked
 * on another parent in mid-change.
 */
#include <linux/clk.h>
#include <linux/cpufreq.h>
#include <linux/delay.h>

#include "vfcal.h"

#define CLOCK_TIMEOUT_MS 100

/* The first CPU of each policy that a device steers. */
static struct cpumask vfcal_steered;

bool vfcal_cpu_is_steered(unsigned int cpu)
{
	return cpumask_test_cpu(cpu, &vfcal_steered);
}

/* With the device's lock held, the policy stays. */
struct cpufreq_policy *vfcal_cpufreq_policy(struct vfcal *vf)
{
	struct cpufreq_policy *policy;

	mutex_lock(&vf->cpufreq.policy_lock);
	policy = vf->cpufreq.policy;
	mutex_unlock(&vf->cpufreq.policy_lock);
	return policy;
}

/* A standing cap is in place before the new policy's governor starts. */
void vfcal_cpufreq_adopt(struct vfcal *vf, struct cpufreq_policy *policy)
{
	s32 khz = READ_ONCE(vf->sup.stock_cap_khz) ?: FREQ_QOS_MAX_DEFAULT_VALUE;
	struct vfcal_cpufreq *cpufreq = &vf->cpufreq;

	mutex_lock(&cpufreq->policy_lock);
	if (!cpufreq->policy && !cpufreq->closed &&
	    freq_qos_add_request(&policy->constraints, &cpufreq->limit, FREQ_QOS_MAX, khz) >= 0)
		cpufreq->policy = policy;
	mutex_unlock(&cpufreq->policy_lock);
}

void vfcal_cpufreq_drop(struct vfcal *vf, bool for_good)
{
	struct vfcal_cpufreq *cpufreq = &vf->cpufreq;

	mutex_lock(&cpufreq->policy_lock);
	if (freq_qos_request_active(&cpufreq->boost))
		freq_qos_remove_request(&cpufreq->boost);
	if (cpufreq->policy)
		freq_qos_remove_request(&cpufreq->limit);
	cpufreq->policy = NULL;
	cpufreq->closed |= for_good;
	mutex_unlock(&cpufreq->policy_lock);
}

/* A rate between two OPPs needs the voltage of the faster. */
static int vfcal_opp_for(const struct vfcal *vf, unsigned long hz)
{
	int opp = 0;

	while (opp + 1 < vf->sup.limits.n_opps && hz > vf->table.opps[opp].clk_hz)
		opp++;
	return opp;
}

int vfcal_running_opp(struct vfcal_platform *platform)
{
	struct vfcal *vf = to_vfcal(platform);

	return vfcal_opp_for(vf, clk_get_rate(vf->cpufreq.clk));
}

static bool vfcal_clock_obeys(struct vfcal *vf, int khz)
{
	int opp = READ_ONCE(vf->sup.started) ? READ_ONCE(vf->sup.opp) :
					       vfcal_running_opp(&vf->platform);

	return !khz || vf->sup.khz[opp] <= khz;
}

/* Frequency QoS is asynchronous, so this waits for cpufreq, and then looks at the clock. */
int vfcal_limit_clock(struct vfcal_platform *platform, int khz)
{
	struct vfcal *vf = to_vfcal(platform);
	struct cpufreq_policy *policy = vfcal_cpufreq_policy(vf);
	int err;

	if (!policy)
		return vfcal_clock_obeys(vf, khz) ? 0 : -ENODEV;
	/* After a change that failed halfway, this corrects cpufreq's idea of the frequency. */
	if (READ_ONCE(vf->cpufreq.change_failed)) {
		WRITE_ONCE(vf->cpufreq.change_failed, false);
		cpufreq_get(READ_ONCE(policy->cpu));
	}
	err = freq_qos_update_request(&vf->cpufreq.limit, khz ?: FREQ_QOS_MAX_DEFAULT_VALUE);
	if (err < 0)
		return err;
	flush_work(&policy->update);
	for (int ms = 0; !vfcal_clock_obeys(vf, khz); ms++) {
		if (ms == CLOCK_TIMEOUT_MS)
			return -EBUSY;
		fsleep(USEC_PER_MSEC);
	}
	return 0;
}

/* The request exists only during a trial. cpufreq lets any maximum overrule a minimum. */
int vfcal_boost_clock(struct vfcal_platform *platform, int khz)
{
	struct vfcal *vf = to_vfcal(platform);
	struct cpufreq_policy *policy = vfcal_cpufreq_policy(vf);
	struct freq_qos_request *boost = &vf->cpufreq.boost;
	int err;

	if (!policy)
		return -ENODEV;
	if (!freq_qos_request_active(boost))
		err = freq_qos_add_request(&policy->constraints, boost, FREQ_QOS_MIN, khz);
	else
		err = freq_qos_update_request(boost, khz);
	if (!khz && err >= 0)
		err = freq_qos_remove_request(boost);
	flush_work(&policy->update);
	return min(err, 0);
}

static int vfcal_transition_event(struct notifier_block *nb, unsigned long event, void *data)
{
	struct vfcal *vf = container_of(nb, struct vfcal, cpufreq.transition_notifier);
	struct vfcal_cpufreq *cpufreq = &vf->cpufreq;
	const struct cpufreq_freqs *freqs = data;
	int opp;

	if (!cpumask_test_cpu(vf->cpu_dev->id, freqs->policy->related_cpus))
		return NOTIFY_DONE;
	opp = vfcal_opp_for(vf, freqs->new * 1000UL);
	if (event == CPUFREQ_PRECHANGE) {
		down(&vf->clock_lock);
		cpufreq->in_change = true;
		WRITE_ONCE(cpufreq->seen_change, true);
		vfcal_before_change(&vf->sup, opp);
	} else if (cpufreq->in_change) {
		vfcal_after_change(&vf->sup);
		if (opp != vf->sup.opp)
			WRITE_ONCE(cpufreq->change_failed, true);
		cpufreq->in_change = false;
		up(&vf->clock_lock);
	}
	return NOTIFY_OK;
}

static enum vfcal_refusal vfcal_check_policy(struct vfcal *vf, struct cpufreq_policy *policy)
{
	/* Only cpufreq-dt leaves both the clock and the rail to the OPP core. */
	if (strcmp(cpufreq_get_current_driver() ?: "", "cpufreq-dt") != 0 || !vf->cpufreq.clk)
		return VFCAL_REFUSAL_CPUFREQ_DRIVER;
	if (policy->fast_switch_possible)
		return VFCAL_REFUSAL_FAST_SWITCH;
	return cpumask_subset(&vf->cpus, policy->related_cpus) ? VFCAL_STEERABLE :
								 VFCAL_REFUSAL_NOT_SHARED;
}

/* Claim the policy. From here on, each of its changes of frequency takes clock_lock. */
enum vfcal_refusal vfcal_cpufreq_follow(struct vfcal *vf)
{
	struct cpufreq_policy *policy = vfcal_cpufreq_policy(vf);
	enum vfcal_refusal refusal = vfcal_check_policy(vf, policy);
	struct vfcal_cpufreq *cpufreq = &vf->cpufreq;

	if (refusal)
		return refusal;
	cpumask_copy(&vf->cpus, policy->related_cpus);
	if (cpumask_test_and_set_cpu(cpumask_first(&vf->cpus), &vfcal_steered))
		return VFCAL_REFUSAL_TAKEN;
	cpufreq->seen_change = false;
	cpufreq->transition_notifier.notifier_call = vfcal_transition_event;
	if (cpufreq_register_notifier(&cpufreq->transition_notifier, CPUFREQ_TRANSITION_NOTIFIER)) {
		cpumask_clear_cpu(cpumask_first(&vf->cpus), &vfcal_steered);
		return VFCAL_REFUSAL_FAST_SWITCH;
	}
	/* A change that began before the notifier was there has not taken the lock. */
	wait_event(policy->transition_wait,
		   !READ_ONCE(policy->transition_ongoing) || READ_ONCE(cpufreq->seen_change));
	return VFCAL_STEERABLE;
}

void vfcal_cpufreq_unfollow(struct vfcal *vf)
{
	cpufreq_unregister_notifier(&vf->cpufreq.transition_notifier, CPUFREQ_TRANSITION_NOTIFIER);
	/* A change that is under way will not tell us of its end. */
	if (vf->cpufreq.in_change) {
		vf->cpufreq.in_change = false;
		up(&vf->clock_lock);
	}
	cpumask_clear_cpu(cpumask_first(&vf->cpus), &vfcal_steered);
}

static void vfcal_put_clock(void *clk)
{
	clk_put(clk);
}

/* cpufreq puts its own reference before it says that the policy is going. */
int vfcal_cpufreq_get_clock(struct vfcal *vf)
{
	struct clk *clk = clk_get(vf->cpu_dev, NULL);

	if (clk == ERR_PTR(-EPROBE_DEFER) && !vf->topology.refusal)
		return dev_err_probe(vf->dev, -EPROBE_DEFER, "waiting for the CPUs' clock\n");
	if (IS_ERR(clk))
		return 0;
	vf->cpufreq.clk = clk;
	return devm_add_action_or_reset(vf->dev, vfcal_put_clock, clk);
}
