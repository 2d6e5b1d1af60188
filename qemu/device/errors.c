// SPDX-License-Identifier: GPL-2.0-only
/*
 * Make the guest's CPUs suffer the errors of sim/failure.h. The guest gets no notice of one, and
 * this file knows nothing of the code that it corrupts.
 */
#include "qemu/osdep.h"

#include <math.h>

#include "cpu.h"
#include "target/arm/arm-powerctl.h"

#include "sim/failure.h"
#include "vfcal.h"

/* Errors that come faster than this would keep the CPUs from running at all. */
#define LEAST_WAIT_NS (500 * SCALE_US)
#define MOST_WAIT_S 1e9
#define ZERO_REGISTER 31

/* The register that an A64 instruction reads as its first operand or its base; or NULL. */
static uint64_t *first_operand(CPUARMState *env, uint32_t insn)
{
	unsigned int group = extract32(insn, 25, 4), rn = extract32(insn, 5, 5);
	unsigned int kind = extract32(insn, 23, 3);
	bool of_immediate = group >> 1 == 4 && kind > 1 && kind != 5; /* not ADR, not MOVZ */
	bool of_registers = (group & 7) == 5;
	bool of_memory = (group & 5) == 4 && extract32(insn, 28, 2) != 1; /* not a literal */

	if ((group & 7) == 7)
		return aa64_vfp_qreg(env, rn);
	if ((of_immediate || of_registers || of_memory) && rn != ZERO_REGISTER)
		return &env->xregs[rn];
	return NULL;
}

/* A late path latches one wrong bit. It is an operand of the program's next instruction. */
static void corrupt(CPUState *cpu, run_on_cpu_data data)
{
	struct die_errors *errors = data.host_ptr;
	CPUARMState *env = &ARM_CPU(cpu)->env;
	uint64_t *operand;
	uint32_t insn;

	if (!errors->due || cpu->halted || !is_a64(env) || arm_current_el(env) ||
	    cpu_memory_rw_debug(cpu, env->pc, &insn, sizeof(insn), false))
		return;
	operand = first_operand(env, le32_to_cpu(insn));
	if (!operand)
		return;
	*operand ^= BIT_ULL(rng_next(&errors->rng) % 32);
	errors->due = false;
	errors->n_wrong_results++;
}

/* A core that hangs takes the coherent bus with it. The CPUs heed nothing now but a reset. */
static void hang(struct die_errors *errors)
{
	CPUState *cpu;

	CPU_FOREACH(cpu)
	arm_set_cpu_off(ARM_CPU(cpu)->mp_affinity);
	errors->hung = true;
	errors->n_hangs++;
}

static void wake_in(struct die_errors *errors, double wait_s)
{
	int64_t wait_ns = fmin(wait_s, MOST_WAIT_S) * NANOSECONDS_PER_SECOND;

	timer_mod(errors->timer,
		  qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL) + MAX(wait_ns, LEAST_WAIT_NS));
}

/* A wrong result stays due until one of the die's CPUs is found running a program. */
static void strike(void *opaque)
{
	struct die_errors *errors = opaque;
	int cpu = errors->lowest_cpu + rng_next(&errors->rng) % errors->n_cpus;

	if (errors->drawn) {
		errors->due = failure_draw_kind(&errors->rng, errors->hang_share) != FAILURE_HANG;
		if (!errors->due) {
			hang(errors);
			return;
		}
	}
	errors->drawn = !errors->due;
	if (errors->due && qemu_get_cpu(cpu))
		async_run_on_cpu(qemu_get_cpu(cpu), corrupt, RUN_ON_CPU_HOST_PTR(errors));
	wake_in(errors, errors->due ? 0 : failure_draw_wait_s(&errors->rng, errors->rate_hz));
}

void die_errors_follow(struct die_errors *errors, const struct die *die)
{
	struct chip_point at = die_point(die);
	double rate_hz = errors->fails ? failure_rate_hz(die->chip, &at, die->clock_mhz) : 0;

	if (errors->hung || rate_hz == errors->rate_hz)
		return;
	errors->rate_hz = rate_hz;
	errors->due &= rate_hz > 0;
	if (errors->due)
		return;
	errors->drawn = true;
	if (rate_hz)
		wake_in(errors, failure_draw_wait_s(&errors->rng, rate_hz));
	else
		timer_del(errors->timer);
}

void die_errors_reset(struct die_errors *errors)
{
	timer_del(errors->timer);
	errors->rate_hz = 0;
	errors->due = false;
	errors->hung = false;
}

void die_errors_init(struct die_errors *errors)
{
	errors->timer = timer_new_ns(QEMU_CLOCK_VIRTUAL, strike, errors);
}
