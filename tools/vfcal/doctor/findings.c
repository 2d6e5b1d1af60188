// SPDX-License-Identifier: GPL-2.0-only
/* Collect the findings of 'vfcal doctor', and print one as wrapped text. */
#include <stdarg.h>
#include <string.h>

#include "base/util.h"
#include "vfcal/doctor/doctor.h"

#define LINE_WIDTH 80
#define SUBJECT_WIDTH 17

void doctor_say(struct doctor *doctor, enum section section, const char *subject,
		const char *format, ...)
{
	struct finding *finding;
	struct message detail;
	va_list args;

	va_start(args, format);
	vsnprintf(detail.text, sizeof(detail.text), format, args);
	va_end(args);
	doctor->findings = xgrow(doctor->findings, doctor->n, sizeof(*finding));
	finding = &doctor->findings[doctor->n++];
	finding->section = section;
	snprintf(finding->subject, sizeof(finding->subject), "%s", subject);
	message_set(&finding->detail, "%s", detail.text);
}

void doctor_print(const char *subject, const char *detail)
{
	int column = printf("  %-*s", SUBJECT_WIDTH, subject);

	for (bool first = true; *detail; first = false) {
		int length = (int)strcspn(detail, " ");

		if (!first && column + 1 + length > LINE_WIDTH)
			column = printf("\n  %*s", SUBJECT_WIDTH, "") - 1;
		column += printf(" %.*s", length, detail);
		detail += length + strspn(detail + length, " ");
	}
	putchar('\n');
}
