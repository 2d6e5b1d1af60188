// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/lot/stock-table.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "vfcal-design/util/parallel.h"

/* The table spans this part of the voltage range, which leaves room to go lower and higher. */
#define LOWEST_SHARE 0.3
#define HIGHEST_SHARE 0.85

struct ranked_chip {
	size_t number;
	double speed, wear_v;
};

struct stock_population {
	const struct lot_simulation *simulation;
	struct ranked_chip *members;
	double *fmax_mhz; /* [chip][voltage], in old age */
};

static void age_chip(void *context, size_t number)
{
	const struct stock_population *p = context;
	size_t n = p->simulation->chip_grid.voltage.n;
	struct ranked_chip *member = &p->members[number];
	struct virtual_chip chip;

	virtual_chip_make(&chip, p->simulation->process, p->simulation->seed, CHIPS_STOCK, number);
	simulation_worst_fmax(p->simulation, &chip, LIFETIME_YEARS, p->fmax_mhz + number * n);
	*member = (struct ranked_chip){ number, 0, chip.wear_v };
	for (size_t v = 0; v < n; v++)
		member->speed += log(p->fmax_mhz[number * n + v]);
	virtual_chip_free(&chip);
}

static int compare_speed(const void *a, const void *b)
{
	const struct ranked_chip *x = a, *y = b;

	return (x->speed > y->speed) - (x->speed < y->speed);
}

static void name_chips(struct stock_table *stock, struct ranked_chip *members, size_t n)
{
	size_t wearing = 1;

	qsort(members, n, sizeof(*members), compare_speed);
	for (size_t i = 1; i + 1 < n; i++)
		if (i != n / 2 && members[i].wear_v > members[wearing].wear_v)
			wearing = i;
	stock->slow = members[0].number;
	stock->typical = members[n / 2].number;
	stock->fast = members[n - 1].number;
	stock->wearing = members[wearing].number;
}

/* As the emulator has it: the logarithm is linear between the points. */
static double fmax_at(const struct fine_axis *axis, const double *fmax_mhz, double voltage_v)
{
	size_t i = 0;

	while (i + 2 < axis->n && voltage_v > axis->at[i + 1])
		i++;
	return fmax_mhz[i] * pow(fmax_mhz[i + 1] / fmax_mhz[i],
				 (voltage_v - axis->at[i]) / (axis->at[i + 1] - axis->at[i]));
}

/* The lowest step within the range from which on @frequency_mhz holds; NAN if there is none. */
static double setting_v(const struct lot_simulation *s, const double *fmax_mhz,
			double frequency_mhz, double loss_mv)
{
	const struct technology *technology = &s->process->technology;
	const struct fine_axis *axis = &s->chip_grid.voltage;
	double step_v = technology->opp_step_mv / 1e3, enough_v = NAN;

	for (long i = lround(floor(axis->at[axis->n - 1] / step_v + 1e-6));
	     i * step_v > axis->at[0] - 1e-6; i--) {
		if (fmax_at(axis, fmax_mhz, i * step_v - loss_mv / 1e3) < frequency_mhz)
			break;
		enough_v = i * step_v;
	}
	return enough_v;
}

static double need_v(const struct lot_simulation *s, const double *fmax_mhz, double frequency_mhz)
{
	return setting_v(s, fmax_mhz, frequency_mhz, s->process->technology.droop_mv);
}

static void add_opps(struct stock_table *stock, const struct lot_simulation *s,
		     const double *fmax_mhz)
{
	const struct technology *technology = &s->process->technology;
	const struct fine_axis *axis = &s->chip_grid.voltage;
	double range_v = axis->at[axis->n - 1] - axis->at[0];
	double low_mhz = fmax_at(axis, fmax_mhz, axis->at[0] + LOWEST_SHARE * range_v);
	double high_mhz = fmax_at(axis, fmax_mhz, axis->at[0] + HIGHEST_SHARE * range_v);
	size_t count = technology->opp_count;

	for (size_t i = 0; i < count; i++) {
		struct stock_opp opp = { floor(low_mhz + (high_mhz - low_mhz) * i / (count - 1)) };

		opp.voltage_v = setting_v(s, fmax_mhz, opp.frequency_mhz,
					  technology->droop_mv + technology->supply_tolerance_mv);
		if (!isnan(opp.voltage_v) &&
		    opp.frequency_mhz > (stock->n ? stock->opps[stock->n - 1].frequency_mhz : 0))
			stock->opps[stock->n++] = opp;
	}
}

static void add_savings(struct stock_table *stock, const struct lot_simulation *s, double *fmax_mhz)
{
	struct virtual_chip chip;

	virtual_chip_make(&chip, s->process, s->seed, CHIPS_STOCK, stock->typical);
	simulation_worst_fmax(s, &chip, 0, fmax_mhz);
	for (size_t i = 0; i < stock->n; i++)
		stock->opps[i].new_v = need_v(s, fmax_mhz, stock->opps[i].frequency_mhz);
	simulation_worst_fmax(s, &chip, LIFETIME_YEARS, fmax_mhz);
	for (size_t i = 0; i < stock->n; i++)
		stock->opps[i].old_v = need_v(s, fmax_mhz, stock->opps[i].frequency_mhz);
	virtual_chip_free(&chip);
}

int stock_table_make(struct stock_table *stock, const struct lot_simulation *s, struct message *msg)
{
	size_t n_chips = s->process->technology.stock_chips, n = s->chip_grid.voltage.n;
	struct stock_population p = { s, xcalloc(n_chips, sizeof(struct ranked_chip)),
				      xcalloc(n_chips * n, sizeof(double)) };

	*stock = (struct stock_table){};
	parallel_run(n_chips, age_chip, &p);
	name_chips(stock, p.members, n_chips);
	for (size_t chip = 1; chip < n_chips; chip++)
		for (size_t v = 0; v < n; v++)
			p.fmax_mhz[v] = fmin(p.fmax_mhz[v], p.fmax_mhz[chip * n + v]);
	add_opps(stock, s, p.fmax_mhz);
	add_savings(stock, s, p.fmax_mhz);
	free(p.members);
	free(p.fmax_mhz);
	if (stock->n < 2)
		return message_fail(
			msg, -EINVAL,
			"the corners from %g to %g V leave no room for two OPPs; give a wider range, or a smaller opp_step_mv",
			s->chip_grid.voltage.at[0], s->chip_grid.voltage.at[n - 1]);
	return 0;
}

bool stock_table_serves(const struct stock_table *stock, const struct lot_simulation *s,
			struct virtual_chip *chip, double age_years)
{
	double *fmax_mhz = xcalloc(s->chip_grid.voltage.n, sizeof(double));
	bool serves = true;

	simulation_worst_fmax(s, chip, age_years, fmax_mhz);
	for (const struct stock_opp *opp = stock->opps; opp < stock->opps + stock->n; opp++)
		serves &= need_v(s, fmax_mhz, opp->frequency_mhz) <= opp->voltage_v;
	free(fmax_mhz);
	return serves;
}
