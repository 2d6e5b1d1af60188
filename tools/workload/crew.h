/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A crew is a process on each of a domain's CPUs, which runs the kernels and checks their answers.
 * All follow one clock through the same phases, so their load comes and goes together.
 */
#ifndef VFCAL_WORKLOAD_CREW_H
#define VFCAL_WORKLOAD_CREW_H

#include <sched.h>

#include "workload/clock-meter.h"
#include "workload/kernels.h"

enum load_phase {
	LOAD_STEADY, /* every kernel in turn; the clock is measured here */
	LOAD_BURSTS, /* between idle and the heaviest kernel */
	LOAD_HOPS, /* the same as steady, while the caller changes the frequency */
	LOAD_IDLE,
};

struct crew;

/* The workers wait for crew_go(). They die with the caller, and inherit its signal mask. */
int crew_start(struct crew **crew, const cpu_set_t *cpus, const struct kernel_answers *answers,
	       struct message *msg);
/* A run that is @steady has no other phase. */
void crew_go(struct crew *crew, double span_s, bool steady);
enum load_phase crew_phase(const struct crew *crew);
/* Have the workers finish their round and leave. */
void crew_dismiss(struct crew *crew);

/* 0 once all have left with every answer right, and -EAGAIN before. -EBADE: one went wrong. */
int crew_check(struct crew *crew, struct message *msg);
/* Of the CPU that was least disturbed. */
struct clock_reading crew_clock(const struct crew *crew);
void crew_free(struct crew *crew);

#endif
