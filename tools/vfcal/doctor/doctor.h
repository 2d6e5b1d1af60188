/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The parts of 'vfcal doctor' collect their findings here. They load no module and write no file.
 */
#ifndef VFCAL_VFCAL_DOCTOR_DOCTOR_H
#define VFCAL_VFCAL_DOCTOR_DOCTOR_H

#include "vfcal/board/session.h"

enum section { HAS, CAN, LACKS, N_SECTIONS };

struct finding {
	enum section section;
	char subject[64];
	struct message detail;
};

struct doctor {
	struct config config;
	const char *device; /* the one domain to look into; or NULL */
	size_t n;
	struct finding *findings;
	bool has_hardware; /* whether or not it can be reached */
	size_t n_read_only, n_blocks; /* domains with only rings, and those that can calibrate */
	size_t n_profiled, n_exportable, n_steerable; /* of the latter, with a profile */
};

/* findings.c */
void doctor_say(struct doctor *doctor, enum section section, const char *subject,
		const char *format, ...) __attribute__((format(printf, 4, 5)));
/* command.c: a subject and its detail, wrapped. */
void doctor_print(const char *subject, const char *detail);

/* platform.c: the machine, whatever vfcal makes of it. */
void doctor_platform(struct doctor *doctor);
/* domains.c: each back end, the daemon and the history. */
void doctor_domains(struct doctor *doctor);
int doctor_simulated(struct doctor *doctor, struct session *session, struct message *msg);
/* tune.c: what a tuning needs, and what tunings there are. */
void doctor_tune(struct doctor *doctor, const struct boards *boards);

#endif
