// SPDX-License-Identifier: GPL-2.0-only
#include "workload/crew.h"

#include <errno.h>
#include <math.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "base/util.h"
#include "workload/child.h"

/* The phases come round this often, or once in a shorter run. */
#define CYCLE_S 2.0
#define WAIT_S 0.002
#define LAPS_PER_ROUND 2
#define TALLIES_PER_ROUND 64

/* Where each phase ends, as a share of the cycle. A run ends on the step from idle to full load. */
static const struct {
	enum load_phase phase;
	double until;
} cycle[] = {
	{ LOAD_STEADY, 0.55 }, { LOAD_BURSTS, 0.72 }, { LOAD_HOPS, 0.86 },
	{ LOAD_IDLE, 0.95 },   { LOAD_BURSTS, 1 },
};

/* From a regulator's own response to the deepest idle state's. Successive cycles take the next. */
static const double burst_periods_s[] = { 0.002, 0.02, 0.005, 0.05 };

enum crew_order { CREW_WAIT, CREW_GO, CREW_LEAVE };

struct worker {
	int cpu;
	pid_t pid; /* 0 once it has left */
	unsigned int n_rounds;
	atomic_bool wrong;
	enum kernel kernel; /* the one that it runs */
	struct clock_meter meter;
};

/* The workers share this memory with the caller. */
struct crew {
	size_t bytes;
	struct kernel_answers answers;
	double start_s, cycle_s;
	bool steady;
	atomic_int order;
	atomic_uint tally; /* which all add to, so that its line moves between their caches */
	size_t n;
	struct worker workers[];
};

static size_t stage_at(const struct crew *crew, double now_s)
{
	double share = fmod((now_s - crew->start_s) / crew->cycle_s, 1);
	size_t stage = 0;

	while (!crew->steady && share >= cycle[stage].until)
		stage++;
	return stage;
}

enum load_phase crew_phase(const struct crew *crew)
{
	return cycle[stage_at(crew, monotonic_s())].phase;
}

static void sleep_until(double then_s)
{
	struct timespec then = { (time_t)then_s, (long)(fmod(then_s, 1) * 1e9) };

	clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &then, NULL);
}

static void run_round(struct crew *crew, struct worker *worker, enum kernel kernel,
		      uint64_t *scratch)
{
	unsigned int seed = (worker->n_rounds / N_KERNELS + worker->cpu) % KERNEL_SEEDS;

	worker->kernel = kernel;
	if (kernel_run(kernel, seed, scratch) != crew->answers.digests[kernel][seed]) {
		worker->wrong = true;
		_exit(1);
	}
	for (int i = 0; i < TALLIES_PER_ROUND; i++)
		crew->tally++;
	worker->n_rounds++;
}

static void work_once(struct crew *crew, struct worker *worker, uint64_t *scratch)
{
	double now_s = monotonic_s(), n_cycles = floor((now_s - crew->start_s) / crew->cycle_s);
	double period_s = burst_periods_s[(size_t)n_cycles % ARRAY_SIZE(burst_periods_s)];
	size_t stage = stage_at(crew, now_s);

	switch (cycle[stage].phase) {
	case LOAD_STEADY:
		for (int i = 0; i < LAPS_PER_ROUND; i++)
			clock_meter_lap(&worker->meter);
		/* fall through */
	case LOAD_HOPS:
		run_round(crew, worker, worker->n_rounds % N_KERNELS, scratch);
		break;
	case LOAD_BURSTS:
		if (fmod(now_s, period_s) >= period_s / 2)
			sleep_until(period_s * ceil(now_s / period_s));
		run_round(crew, worker, KERNEL_VECTOR, scratch);
		break;
	case LOAD_IDLE:
		sleep_until(crew->start_s + (n_cycles + cycle[stage].until) * crew->cycle_s);
		break;
	}
}

static _Noreturn void work(struct crew *crew, struct worker *worker)
{
	uint64_t *scratch = xcalloc(1, KERNEL_SCRATCH_BYTES);

	/* Every page is there before the trial begins. */
	kernel_run(KERNEL_MEMORY, 0, scratch);
	while (crew->order == CREW_WAIT)
		sleep_until(monotonic_s() + WAIT_S);
	while (crew->order == CREW_GO)
		work_once(crew, worker, scratch);
	_exit(0);
}

static int add_worker(struct crew *crew, int cpu, struct message *msg)
{
	struct worker *worker = &crew->workers[crew->n];
	cpu_set_t only;
	pid_t pid;

	CPU_ZERO(&only);
	CPU_SET(cpu, &only);
	worker->cpu = cpu;
	pid = child_fork(&only, msg);
	if (pid < 0)
		return pid;
	if (!pid)
		work(crew, worker);
	worker->pid = pid;
	crew->n++;
	return 0;
}

int crew_start(struct crew **out, const cpu_set_t *cpus, const struct kernel_answers *answers,
	       struct message *msg)
{
	size_t bytes = sizeof(struct crew) + CPU_COUNT(cpus) * sizeof(struct worker);
	struct crew *crew = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS,
				 -1, 0);
	int err = 0;

	if (crew == MAP_FAILED)
		out_of_memory();
	crew->bytes = bytes;
	crew->answers = *answers;
	for (int cpu = 0; !err && cpu < CPU_SETSIZE; cpu++)
		if (CPU_ISSET(cpu, cpus))
			err = add_worker(crew, cpu, msg);
	if (err)
		crew_free(crew);
	*out = err ? NULL : crew;
	return err;
}

void crew_go(struct crew *crew, double span_s, bool steady)
{
	crew->start_s = monotonic_s();
	crew->cycle_s = span_s / ceil(span_s / CYCLE_S);
	crew->steady = steady;
	crew->order = CREW_GO;
}

void crew_dismiss(struct crew *crew)
{
	crew->order = CREW_LEAVE;
}

static int check_worker(struct worker *worker, struct message *msg)
{
	int status = 0;
	char who[64];

	if (worker->pid && waitpid(worker->pid, &status, WNOHANG) == worker->pid)
		worker->pid = 0;
	if (!worker->wrong && !status)
		return worker->pid ? -EAGAIN : 0;
	snprintf(who, sizeof(who), "the %s workload on CPU %d", kernel_name(worker->kernel),
		 worker->cpu);
	if (worker->wrong)
		return message_fail(msg, -EBADE, "%s gave a wrong result", who);
	return child_describe_end(who, status, msg);
}

int crew_check(struct crew *crew, struct message *msg)
{
	unsigned int tally = 0;
	bool working = false;

	for (struct worker *worker = crew->workers; worker < crew->workers + crew->n; worker++) {
		int err = check_worker(worker, msg);

		if (err == -EBADE)
			return err;
		working |= err == -EAGAIN;
		tally += worker->n_rounds * TALLIES_PER_ROUND;
	}
	if (working)
		return -EAGAIN;
	if (tally != crew->tally)
		return message_fail(msg, -EBADE, "the CPUs' caches lost a write to a shared line");
	return 0;
}

struct clock_reading crew_clock(const struct crew *crew)
{
	struct clock_reading best = { NAN, NAN };

	for (size_t i = 0; i < crew->n; i++) {
		struct clock_reading reading = clock_meter_read(&crew->workers[i].meter);

		if (isnan(best.lap_s) || reading.lap_s < best.lap_s)
			best = reading;
	}
	return best;
}

void crew_free(struct crew *crew)
{
	if (!crew)
		return;
	for (struct worker *worker = crew->workers; worker < crew->workers + crew->n; worker++) {
		if (!worker->pid)
			continue;
		kill(worker->pid, SIGKILL);
		waitpid(worker->pid, NULL, 0);
	}
	munmap(crew, crew->bytes);
}
