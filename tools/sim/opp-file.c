// SPDX-License-Identifier: GPL-2.0-only
#include "sim/opp-file.h"

#include <math.h>
#include <string.h>

#include "io/csv-reader.h"

#define FLOOR_BELOW_STOCK_UV 150000
#define MAX_MHZ 100000
#define MIN_V 0.2
#define MAX_V 9

static int insert(struct domain *domain, struct csv_reader *csv, int khz, int uv,
		  struct message *msg)
{
	struct vfcal_limits *limits = &domain->limits;
	int at = 0, n = limits->n_opps;

	if (n == VFCAL_MAX_OPPS)
		return csv_fail(csv, -1, msg, "more than %d OPPs", VFCAL_MAX_OPPS);
	while (at < n && domain->khz[at] < khz)
		at++;
	if (at < n && domain->khz[at] == khz)
		return csv_fail(csv, -1, msg, "a second OPP at %g MHz", khz / 1e3);
	if ((at && limits->stock_uv[at - 1] > uv) || (at < n && limits->stock_uv[at] < uv))
		return csv_fail(csv, -1, msg, "the voltage falls as the frequency rises");
	memmove(domain->khz + at + 1, domain->khz + at, (n - at) * sizeof(int));
	memmove(limits->stock_uv + at + 1, limits->stock_uv + at, (n - at) * sizeof(int));
	domain->khz[at] = khz;
	limits->stock_uv[at] = uv;
	limits->n_opps++;
	return 0;
}

static int read_row(void *context, struct csv_reader *csv, const int *columns, struct message *msg)
{
	struct domain *domain = context;
	int mhz_at = columns[0], v_at = columns[1];
	int max_at = csv_find(csv, "max_v"), err;
	double mhz = 0, v = 0, max_v = 0;

	err = csv_required(csv, mhz_at, &mhz, msg) ?: csv_required(csv, v_at, &v, msg);
	if (!err)
		err = csv_number(csv, max_at, &max_v, msg);
	if (err)
		return err;
	if (mhz < 0.001 || mhz > MAX_MHZ)
		return csv_fail(csv, mhz_at, msg, "must be from 0.001 to %d MHz", MAX_MHZ);
	if (v < MIN_V || v > MAX_V)
		return csv_fail(csv, v_at, msg, "must be from %g to %d V", MIN_V, MAX_V);
	if (max_v < v || max_v > MAX_V)
		return csv_fail(csv, max_at, msg, "must be from voltage_v to %d V", MAX_V);
	domain->limits.ceiling_uv =
		(int)lround(fmax(domain->limits.ceiling_uv, 1e6 * fmax(v, max_v)));
	return insert(domain, csv, (int)lround(mhz * 1e3), (int)lround(v * 1e6), msg);
}

int opp_file_load(struct domain *domain, const char *path, struct message *msg)
{
	static const char *const required[] = { "frequency_mhz", "voltage_v", NULL };
	/* As in dts/vfcal-virt.dts. */
	static const int khz[] = { 408000, 600000, 816000, 1008000, 1200000 };
	static const struct vfcal_limits emulated = {
		.n_opps = 5,
		.ceiling_uv = 1300000,
		.stock_uv = { 950000, 1000000, 1075000, 1125000, 1225000 },
	};
	int err = 0;

	if (path) {
		domain->limits = (struct vfcal_limits){};
		err = csv_read(path, required, read_row, domain, msg);
	} else {
		domain->limits = emulated;
		memcpy(domain->khz, khz, sizeof(khz));
	}
	domain->limits.floor_uv = domain->limits.stock_uv[0] - FLOOR_BELOW_STOCK_UV;
	return err;
}
