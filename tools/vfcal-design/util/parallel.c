// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/util/parallel.h"

#include <pthread.h>
#include <sched.h>

#define MAX_THREADS 16

struct job_queue {
	size_t n_jobs, next;
	void (*job)(void *context, size_t i);
	void *context;
};

static void *work(void *argument)
{
	struct job_queue *queue = argument;

	for (;;) {
		size_t i = __atomic_fetch_add(&queue->next, 1, __ATOMIC_RELAXED);

		if (i >= queue->n_jobs)
			return NULL;
		queue->job(queue->context, i);
	}
}

void parallel_run(size_t n_jobs, void (*job)(void *context, size_t i), void *context)
{
	struct job_queue queue = { n_jobs, 0, job, context };
	pthread_t threads[MAX_THREADS];
	int n = 0, n_cores;
	cpu_set_t cores;

	n_cores = sched_getaffinity(0, sizeof(cores), &cores) ? 1 : CPU_COUNT(&cores);
	while (n + 1 < n_cores && n < MAX_THREADS &&
	       !pthread_create(&threads[n], NULL, work, &queue))
		n++;
	work(&queue);
	while (n--)
		pthread_join(threads[n], NULL);
}
