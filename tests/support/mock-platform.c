// SPDX-License-Identifier: GPL-2.0-only
#include "tests/support/mock-platform.h"

#include <stdlib.h>

#include "tests/support/unit.h"

#define MAX_WAKES 10

static struct mock *to_mock(struct vfcal_platform *platform)
{
	return (struct mock *)platform;
}

void mock_log(struct mock *mock, const char *what, int value)
{
	mock->log[mock->n_logged++ % MOCK_LOG_ENTRIES] = (struct mock_entry){ what, value };
}

void mock_print_log(const struct mock *mock)
{
	for (unsigned int i = 0; i < MOCK_LOG_ENTRIES; i++) {
		const struct mock_entry *entry =
			&mock->log[(mock->n_logged + i) % MOCK_LOG_ENTRIES];

		if (entry->what)
			print_error("  %s %d\n", entry->what, entry->value);
	}
}

struct vfcal_band mock_stock(const struct mock *mock)
{
	struct vfcal_band stock = { .cap_khz = mock->stock_cap_khz };

	memcpy(stock.uv, mock->limits.stock_uv, sizeof(stock.uv));
	return stock;
}

void mock_license(struct mock *mock, const struct vfcal_band *band)
{
	for (int i = 0; i < mock->n_licences; i++)
		if (!memcmp(&mock->licences[i], band, sizeof(*band)))
			return;
	assert_true(mock->n_licences < MOCK_MAX_LICENCES);
	mock->licences[mock->n_licences++] = *band;
}

static bool suits(const struct mock *mock, const struct vfcal_band *band)
{
	int opp = mock->cpufreq.opp;

	return mock->rail_uv >= band->uv[opp] &&
	       (!opp || !band->cap_khz || mock->khz[opp] <= band->cap_khz);
}

static void check_licence(struct mock *mock, const char *move)
{
	struct vfcal_band stock = mock_stock(mock);
	bool licensed = suits(mock, &stock);

	for (int i = 0; i < mock->n_licences; i++)
		licensed |= suits(mock, &mock->licences[i]);
	mock->n_unlicensed += !licensed;
	if (!licensed && !mock->tolerant)
		fail_msg("%s: OPP %d runs on %d uV", move, mock->cpufreq.opp, mock->rail_uv);
}

static void move_rail(struct mock *mock, int uv)
{
	bool falls = uv < mock->rail_uv;

	mock->n_rail_moves += uv != mock->rail_uv;
	mock->rail_uv = uv;
	if (falls)
		check_licence(mock, "the rail fell");
}

static int write_regulator(void *hardware, int uv)
{
	struct mock *mock = hardware;
	const struct sim_regulator *regulator = &mock->regulator;
	/* A regulator that has lost a write makes up for it at the next, which nothing can step. */
	bool stepped = !mock->neighbour_moves && mock->rail_uv == regulator->setting_uv;

	mock_log(mock, "    the regulator is sent", uv);
	assert_in_range(uv, mock->limits.floor_uv,
			vfcal_round_up_uv(regulator->voltages, mock->limits.ceiling_uv));
	if (mock->faults.regulator_refuses)
		return -EIO;
	if (stepped && abs(uv - mock->rail_uv) > mock->max_step_uv)
		fail_msg("the rail went from %d to %d uV at once", mock->rail_uv, uv);
	if (!mock->faults.regulator_ignores)
		move_rail(mock, uv);
	return 0;
}

static void set_rate(void *hardware, int khz)
{
	struct mock *mock = hardware;

	mock_log(mock, "    the clock goes to", khz);
	if (khz > mock->clock_khz)
		check_licence(mock, "the clock rose");
	mock->clock_khz = khz;
}

static long long now_ms(struct vfcal_platform *platform)
{
	return to_mock(platform)->now_us / 1000;
}

static void sleep_us(struct vfcal_platform *platform, int us)
{
	to_mock(platform)->now_us += us;
}

static void wake(struct vfcal_platform *platform)
{
	to_mock(platform)->woken = true;
}

static void report(struct vfcal_platform *platform, enum vfcal_event event)
{
	to_mock(platform)->n_events[event]++;
}

static int read_temp(struct vfcal_platform *platform, int *temp_mc)
{
	if (!to_mock(platform)->temp_err)
		*temp_mc = to_mock(platform)->temp_mc;
	return to_mock(platform)->temp_err;
}

static bool watch_temp(struct vfcal_platform *platform, int low_mc, int high_mc)
{
	struct mock *mock = to_mock(platform);

	if (mock->has_interrupt) {
		mock->low_mc = low_mc;
		mock->high_mc = high_mc;
	}
	return mock->has_interrupt;
}

/* About 1.4 % for each 10 mV, with noise of 0.02 %. */
static int count_ring(struct vfcal_platform *platform)
{
	struct mock *mock = to_mock(platform);

	return mock->has_ring ? (mock->rail_uv - 300000) / 10 + (int)(rng_next(&mock->rng) % 16) :
				0;
}

static int request_rail(struct vfcal_platform *platform, int min_uv, int max_uv)
{
	struct mock *mock = to_mock(platform);

	mock_log(mock, max_uv == INT_MAX ? "  request" : "  pin", min_uv);
	assert_true(mock->locked || mock->changing);
	assert_true(min_uv <= max_uv);
	return sim_regulator_request(&mock->regulator, SIM_VFCAL, min_uv, max_uv);
}

static int read_rail(struct vfcal_platform *platform)
{
	struct mock *mock = to_mock(platform);

	return mock->cached ? mock->regulator.setting_uv : mock->rail_uv;
}

/* As on real boards, a cache does not send again what it has sent already. */
static int resend_rail(struct vfcal_platform *platform)
{
	struct mock *mock = to_mock(platform);

	return mock->cached ? 0 : write_regulator(mock, mock->regulator.setting_uv);
}

static void update_policy(struct mock *mock)
{
	bool throttled = mock->thermal_khz && mock->thermal_khz < (mock->limit_khz ?: INT_MAX);

	mock->changing = true;
	mock->cpufreq.limit_khz = throttled ? mock->thermal_khz : mock->limit_khz;
	sim_cpufreq_govern(&mock->cpufreq, vfcal_max(mock->governor_khz, mock->boost_khz));
	mock->changing = false;
}

void mock_govern(struct mock *mock, int khz)
{
	mock_log(mock, "  the governor asks for", khz);
	mock->governor_khz = khz;
	update_policy(mock);
}

void mock_throttle(struct mock *mock, int khz)
{
	mock->thermal_khz = khz;
	update_policy(mock);
}

static void fidget(struct mock *mock)
{
	if (mock->restless && mock->sup.started && !(rng_next(&mock->rng) % 4))
		mock_govern(mock, mock->khz[rng_next(&mock->rng) % mock->limits.n_opps]);
}

static void lock_clock(struct vfcal_platform *platform)
{
	struct mock *mock = to_mock(platform);

	assert_false(mock->locked || mock->changing);
	fidget(mock);
	mock->locked = true;
}

static void unlock_clock(struct vfcal_platform *platform)
{
	struct mock *mock = to_mock(platform);

	assert_true(mock->locked);
	mock->locked = false;
	fidget(mock);
}

static int running_opp(struct vfcal_platform *platform)
{
	return to_mock(platform)->cpufreq.opp;
}

/* A write that fails has got as far as some OPP. */
static int write_table(struct vfcal_platform *platform, const int *uv)
{
	struct mock *mock = to_mock(platform);

	mock_log(mock, "  write the table; running", uv[mock->cpufreq.opp]);
	assert_true(mock->locked);
	if (!mock->faults.table_fails)
		return sim_cpufreq_write_table(&mock->cpufreq, uv);
	memcpy(mock->cpufreq.table_uv, uv,
	       rng_next(&mock->rng) % (mock->limits.n_opps + 1) * sizeof(*uv));
	return -ENOMEM;
}

static int limit_clock(struct vfcal_platform *platform, int khz)
{
	struct mock *mock = to_mock(platform);

	mock_log(mock, "  limit", khz);
	assert_false(mock->locked || mock->changing);
	if (mock->faults.cap_fails)
		return -EBUSY;
	mock->limit_khz = khz;
	update_policy(mock);
	return 0;
}

static int boost_clock(struct vfcal_platform *platform, int khz)
{
	struct mock *mock = to_mock(platform);

	mock_log(mock, "  boost", khz);
	assert_false(mock->locked || mock->changing);
	mock->boost_khz = khz;
	update_policy(mock);
	return 0;
}

void mock_neighbour(struct mock *mock, int uv)
{
	mock->neighbour_moves = true;
	sim_regulator_request(&mock->regulator, SIM_NEIGHBOUR, uv, uv ? INT_MAX : 0);
	mock->neighbour_moves = false;
}

void mock_heal(struct mock *mock)
{
	mock->faults = (struct mock_faults){};
	move_rail(mock, mock->regulator.setting_uv);
}

static bool take_wake(struct mock *mock)
{
	bool woken = mock->woken || mock->temp_mc < mock->low_mc || mock->temp_mc > mock->high_mc;

	mock->woken = false;
	if (woken)
		watch_temp(&mock->platform, INT_MIN, INT_MAX);
	return woken;
}

void mock_run(struct mock *mock, int ms)
{
	for (;;) {
		int interval_ms;

		for (int wakes = 0; take_wake(mock); wakes++) {
			assert_true(mock->restless || wakes < MAX_WAKES);
			vfcal_poll(&mock->sup);
		}
		interval_ms = vfcal_poll_interval_ms(&mock->sup);
		if (!interval_ms || interval_ms > ms)
			break;
		ms -= interval_ms;
		mock->now_us += 1000LL * interval_ms;
		vfcal_poll(&mock->sup);
	}
	mock->now_us += 1000LL * ms;
}

void mock_start(struct mock *mock)
{
	static const struct vfcal_platform_ops ops = {
		.now_ms = now_ms,
		.sleep_us = sleep_us,
		.wake = wake,
		.report = report,
		.read_temp = read_temp,
		.watch_temp = watch_temp,
		.count_ring = count_ring,
		.request_rail = request_rail,
		.read_rail = read_rail,
		.resend_rail = resend_rail,
		.lock_clock = lock_clock,
		.unlock_clock = unlock_clock,
		.running_opp = running_opp,
		.write_table = write_table,
		.limit_clock = limit_clock,
		.boost_clock = boost_clock,
	};
	const struct vfcal_limits *limits = &mock->limits;

	mock->platform.ops = &ops;
	mock->clock_khz = mock->khz[0];
	mock->low_mc = INT_MIN;
	mock->high_mc = INT_MAX;
	mock->rail_uv = vfcal_round_up_uv(&limits->voltages, limits->stock_uv[0]);
	mock->regulator = (struct sim_regulator){ &limits->voltages, write_regulator, mock,
						  mock->rail_uv };
	mock->cpufreq = (struct sim_cpufreq){ &mock->sup, &mock->regulator, set_rate,
					      mock,	  limits->n_opps,   mock->khz };
	assert_int_equal(sim_cpufreq_write_table(&mock->cpufreq, limits->stock_uv), 0);

	vfcal_supervisor_init(&mock->sup, &mock->platform);
	mock->sup.limits = *limits;
	memcpy(mock->sup.khz, mock->khz, sizeof(mock->khz));
	mock->sup.rail.max_step_uv = mock->max_step_uv;
	assert_int_equal(vfcal_supervisor_start(&mock->sup), 0);
}
