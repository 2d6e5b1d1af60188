// SPDX-License-Identifier: GPL-2.0-only
#include "sim/opp-file.h"

#include <math.h>
#include <string.h>

#include "io/csv-reader.h"

#define FLOOR_BELOW_STOCK_UV 150000
#define MAX_MHZ 100000
#define MIN_V 0.2
#define MAX_V 9

static int insert(struct domain *domain, struct sheet *sheet, int khz, int uv, struct diag *diag)
{
	struct vfcal_limits *limits = &domain->limits;
	int at = 0, n = limits->n_opps;

	if (n == VFCAL_MAX_OPPS)
		return sheet_fail(sheet, -1, diag, "more than %d OPPs", VFCAL_MAX_OPPS);
	while (at < n && domain->khz[at] < khz)
		at++;
	if (at < n && domain->khz[at] == khz)
		return sheet_fail(sheet, -1, diag, "a second OPP at %g MHz", khz / 1e3);
	if ((at && limits->stock_uv[at - 1] > uv) || (at < n && limits->stock_uv[at] < uv))
		return sheet_fail(sheet, -1, diag, "the voltage falls as the frequency rises");
	memmove(domain->khz + at + 1, domain->khz + at, (n - at) * sizeof(int));
	memmove(limits->stock_uv + at + 1, limits->stock_uv + at, (n - at) * sizeof(int));
	domain->khz[at] = khz;
	limits->stock_uv[at] = uv;
	limits->n_opps++;
	return 0;
}

static int read_row(struct domain *domain, struct sheet *sheet, struct diag *diag)
{
	int mhz_at = sheet_find(sheet, "frequency_mhz"), v_at = sheet_find(sheet, "voltage_v");
	int max_at = sheet_find(sheet, "max_v"), err;
	double mhz = 0, v = 0, max_v = 0;

	err = sheet_required(sheet, mhz_at, &mhz, diag) ?: sheet_required(sheet, v_at, &v, diag);
	if (!err)
		err = sheet_number(sheet, max_at, &max_v, diag);
	if (err)
		return err;
	if (mhz < 0.001 || mhz > MAX_MHZ)
		return sheet_fail(sheet, mhz_at, diag, "must be from 0.001 to %d MHz", MAX_MHZ);
	if (v < MIN_V || v > MAX_V)
		return sheet_fail(sheet, v_at, diag, "must be from %g to %d V", MIN_V, MAX_V);
	if (max_v < v || max_v > MAX_V)
		return sheet_fail(sheet, max_at, diag, "must be from voltage_v to %d V", MAX_V);
	domain->limits.ceiling_uv =
		(int)lround(fmax(domain->limits.ceiling_uv, 1e6 * fmax(v, max_v)));
	return insert(domain, sheet, (int)lround(mhz * 1e3), (int)lround(v * 1e6), diag);
}

static int read_file(struct domain *domain, const char *path, struct diag *diag)
{
	static const char *const required[] = { "frequency_mhz", "voltage_v", NULL };
	struct sheet *sheet;
	int err = sheet_open(&sheet, path, required, diag);

	if (err)
		return err;
	while (!err && (err = sheet_next(sheet, diag)) > 0)
		err = read_row(domain, sheet, diag);
	if (!err && !domain->limits.n_opps)
		err = diag_fail(diag, -EINVAL, "%s: no OPPs", sheet_name(sheet));
	sheet_close(sheet);
	return err;
}

int opp_file_load(struct domain *domain, const char *path, struct diag *diag)
{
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
		err = read_file(domain, path, diag);
	} else {
		domain->limits = emulated;
		memcpy(domain->khz, khz, sizeof(khz));
	}
	domain->limits.floor_uv = domain->limits.stock_uv[0] - FLOOR_BELOW_STOCK_UV;
	return err;
}
