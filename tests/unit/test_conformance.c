// SPDX-License-Identifier: GPL-2.0-only
/*
 * This is the conformance suite. It tests a block's registers against the table in docs/block.md.
 * The numbers here are that table's, not driver/regs.h's, and all but the set-up goes through
 * struct regblock. It runs on the C model, or on the Verilog if it is given a bus and two
 *libraries:
 *
 *	test_conformance CHECKOUT [apb|wishbone WHOLE NO_SELF_TEST]
 */
#include "tests/support/unit.h"

#include <errno.h>
#include <string.h>

#include "base/util.h"
#include "sim/regverilog.h"

enum {
	ID = 0x000,
	VERSION = 0x004,
	PATH_RINGS = 0x008,
	SENSORS = 0x00c,
	CMD = 0x010,
	SELECT = 0x014,
	GATE = 0x018,
	PERIOD = 0x01c,
	STATUS = 0x020,
	RESULT = 0x024,
	IRQ_STATUS = 0x028,
	IRQ_ENABLE = 0x02c,
	TEMP = 0x030,
	WINDOW_LOW = 0x034,
	WINDOW_HIGH = 0x038,
	FUSES = 0x100,
	FUSE_PATH = 0x120,
	FUSE_TV = 0x140,
	END = 0x170,
};

enum { ABORT, PATH_RING, TV_RING, LINE_RING, SELF_TEST };
enum { BUSY = 1, OVERFLOW = 2, ERROR = 4 };
enum { DONE = 1, WINDOW = 2 };

#define MAX_COUNT ((1 << 20) - 1)
#define LONGEST_NS 3000000
#define ACCESS_NS 250
/* What a command may take beyond its gate, and the test periods that a self-test may add. */
#define OVERHEAD_NS 50000
#define TEST_PERIODS 64

/* At 1 V, whatever the age and temperature. Each ring is a whole multiple of the 24 MHz. */
static const char chip_text[] =
	"age_years,temperature_c,voltage_v,fmax_mhz,delay_ps,step_ps,ro_path0_mhz,ro_path1_mhz,ro_tv0a_mhz,ro_tv0b_mhz,ro_tv0c_mhz\n"
	"0,40,1.0,900,1100,40,240,480,72,96,120\n";
static const unsigned int path_ratios[] = { 10, 20 }, tv_ratios[] = { 3, 4, 5 };

struct bench {
	struct chip *chip;
	struct die die;
	struct regmodel model;
	struct regblock *block;
};

static struct {
	enum regverilog_bus bus;
	const char *whole, *no_self_test;
} verilog;

static void take_down(struct bench *bench)
{
	if (verilog.whole && bench->block)
		regverilog_close(bench->block);
	bench->block = NULL;
}

static void build(struct bench *bench, bool self_test, bool fuses)
{
	const struct regmodel_options options = { 1, 1000000, 40000, self_test, fuses };
	struct message msg;

	take_down(bench);
	bench->die = (struct die){ bench->chip, .temperature_c = { .target = 40, .per_s = 1e6 },
				   .regulator_v.target = 1 };
	die_start(&bench->die);
	if (verilog.whole) {
		bench->block = regverilog_open(self_test ? verilog.whole : verilog.no_self_test,
					       verilog.bus, &bench->die, &options, &msg);
		if (!bench->block)
			fail_msg("%s", msg.text);
	} else {
		regmodel_init(&bench->model, &bench->die, &options);
		bench->block = &bench->model.block;
	}
}

static int set_up(void **state)
{
	static struct bench bench;
	struct message msg;

	if (chip_load(&bench.chip, unit_file("chip.csv", chip_text), &msg))
		fail_msg("%s", msg.text);
	build(&bench, true, true);
	*state = &bench;
	return 0;
}

static int tear_down(void **state)
{
	take_down(*state);
	chip_free(((struct bench *)*state)->chip);
	return 0;
}

/* Returns when the block wants to run again. */
static int64_t wait_ns(struct bench *bench, int64_t span_ns)
{
	die_advance(&bench->die, bench->die.now_ns + span_ns);
	return bench->block->advance(bench->block, bench->die.now_ns);
}

static int try_get(struct bench *bench, uint32_t offset, uint32_t *value)
{
	int err = bench->block->read(bench->block, offset, value);

	wait_ns(bench, ACCESS_NS);
	return err;
}

static uint32_t get(struct bench *bench, uint32_t offset)
{
	uint32_t value;

	assert_int_equal(try_get(bench, offset, &value), 0);
	return value;
}

static int put(struct bench *bench, uint32_t offset, uint32_t value)
{
	int err = bench->block->write(bench->block, offset, value);

	wait_ns(bench, ACCESS_NS);
	return err;
}

static bool interrupt(struct bench *bench)
{
	return bench->block->interrupt(bench->block);
}

static void warm(struct bench *bench, double temperature_c)
{
	bench->die.temperature_c.target = temperature_c;
	wait_ns(bench, 1000000);
}

/* Returns the status. Every command ends in the done interrupt. */
static uint32_t run(struct bench *bench, uint32_t command, uint32_t select)
{
	put(bench, IRQ_STATUS, DONE);
	put(bench, SELECT, select);
	put(bench, CMD, command);
	wait_ns(bench, LONGEST_NS);
	assert_true(get(bench, IRQ_STATUS) & DONE);
	return get(bench, STATUS);
}

static uint32_t result(struct bench *bench, uint32_t command, uint32_t select)
{
	assert_int_equal(run(bench, command, select), 0);
	return get(bench, RESULT);
}

static void assert_count(uint32_t count, double expected)
{
	assert_near(count, expected, 1 + 0.002 * expected);
}

static void the_block_tells_what_it_is(void **state)
{
	assert_int_equal(get(*state, ID), 0x5646434d);
	assert_int_equal(get(*state, VERSION), 1);
	assert_int_equal(get(*state, PATH_RINGS), 2);
	assert_int_equal(get(*state, SENSORS), 1);
}

static void the_fuses_hold_the_new_chip(void **state)
{
	uint32_t gate = get(*state, FUSES + 0x18);

	assert_true(get(*state, FUSES) && get(*state, FUSES + 0x4));
	assert_int_equal(get(*state, FUSES + 0x8), 1000000);
	assert_int_equal(get(*state, FUSES + 0xc), 40000);
	assert_near(get(*state, FUSES + 0x10), 900000, 1);
	assert_int_equal(get(*state, FUSES + 0x14), 1100);
	assert_int_not_equal(gate, 0);
	for (uint32_t i = 0; i < 8; i++)
		assert_int_equal(get(*state, FUSE_PATH + 4 * i), i < 2 ? path_ratios[i] * gate : 0);
	for (uint32_t i = 0; i < 12; i++)
		assert_int_equal(get(*state, FUSE_TV + 4 * i), i < 3 ? tv_ratios[i] * gate : 0);
}

static void unblown_fuses_read_zero_and_the_rings_still_count(void **state)
{
	build(*state, true, false);
	for (uint32_t offset = FUSES; offset < END; offset += 4)
		if (offset != FUSE_PATH - 4)
			assert_int_equal(get(*state, offset), 0);
	put(*state, GATE, 1000);
	assert_count(result(*state, PATH_RING, 0), 10000);
}

static void a_count_takes_its_gate_and_latches_its_operands(void **state)
{
	struct bench *bench = *state;
	int64_t started_ns, next_ns;

	put(bench, IRQ_ENABLE, DONE);
	put(bench, GATE, 2400);
	put(bench, SELECT, 1);
	started_ns = bench->die.now_ns;
	assert_int_equal(put(bench, CMD, PATH_RING), 0);
	put(bench, GATE, 24);
	put(bench, SELECT, 0);
	assert_int_equal(put(bench, CMD, TV_RING), -EBUSY);
	next_ns = wait_ns(bench, started_ns + 99000 - bench->die.now_ns);
	assert_true(get(bench, STATUS) == BUSY && !interrupt(bench));
	while (next_ns != REGBLOCK_IDLE) {
		assert_in_range(next_ns, bench->die.now_ns, started_ns + 100000 + OVERHEAD_NS);
		next_ns = wait_ns(bench, next_ns - bench->die.now_ns);
	}
	assert_true(interrupt(bench) && get(bench, STATUS) == 0);
	assert_count(get(bench, RESULT), 48000);
}

static void a_gate_of_one_cycle_counts_for_one_cycle(void **state)
{
	put(*state, GATE, 1);
	assert_count(result(*state, PATH_RING, 1), 20);
	assert_count(result(*state, TV_RING, 2), 5);
}

/* 20 counts a cycle fill the counter in 52429 cycles. */
static void an_overflow_saturates_and_is_forgotten(void **state)
{
	put(*state, GATE, 52600);
	assert_int_equal(run(*state, PATH_RING, 1), OVERFLOW);
	assert_int_equal(get(*state, RESULT), MAX_COUNT);
	put(*state, GATE, 52200);
	assert_count(result(*state, PATH_RING, 1), 20 * 52200);
}

static void a_dead_ring_counts_nothing(void **state)
{
	struct bench *bench = *state;

	assert_count(result(bench, PATH_RING, 0), 10 * 4096);
	bench->die.fault = FAULT_RING_DEAD;
	assert_int_equal(result(bench, PATH_RING, 0), 0);
}

/* The delays are not whole cycles, so the abort falls on every step of each command. */
static void an_abort_at_any_moment_spoils_no_later_command(void **state)
{
	struct bench *bench = *state;

	put(bench, GATE, 50);
	put(bench, PERIOD, 6);
	for (int i = 0; i < 400; i++) {
		bool test = i % 3 == 0;

		put(bench, SELECT, 0);
		put(bench, CMD, PATH_RING + i % 4);
		wait_ns(bench, i / 4 * 31);
		put(bench, CMD, ABORT);
		assert_int_equal(get(bench, STATUS), 0);
		if (test)
			assert_int_equal(result(bench, SELF_TEST, i % 2 ? 9 : 11), i % 2);
		else
			assert_count(result(bench, PATH_RING, 1), 20 * 50);
	}
}

static void a_reset_ends_a_command_and_restores_the_registers(void **state)
{
	struct bench *bench = *state;
	uint32_t before[END / 4], after;

	for (uint32_t offset = 0; offset < END; offset += 4)
		try_get(bench, offset, &before[offset / 4]);
	assert_true(before[GATE / 4] == 4096 && before[WINDOW_LOW / 4] == 0x80000000 &&
		    before[WINDOW_HIGH / 4] == 0x7fffffff);
	result(bench, TV_RING, 0);
	for (uint32_t offset = SELECT; offset <= WINDOW_HIGH; offset += 4)
		put(bench, offset, 0x101);
	put(bench, CMD, PATH_RING);
	wait_ns(bench, 5000);
	bench->block->reset(bench->block);
	assert_true(wait_ns(bench, LONGEST_NS) == REGBLOCK_IDLE);
	for (uint32_t offset = 0; offset < END; offset += 4) {
		try_get(bench, offset, &after);
		assert_int_equal(after, before[offset / 4]);
	}
	assert_count(result(bench, PATH_RING, 0), 10 * 4096);
}

static void the_line_closes_into_a_ring(void **state)
{
	double short_ps, long_ps;

	put(*state, GATE, 12000); /* 500 us */
	short_ps = 500e6 / result(*state, LINE_RING, 27);
	long_ps = 500e6 / result(*state, LINE_RING, 127);
	assert_near(long_ps - short_ps, 2 * 100 * 40, 20);
}

/* 1500 ps less 10 steps of 40 ps is the path's 1100 ps. */
static void the_self_test_passes_if_the_path_fits(void **state)
{
	put(*state, PERIOD, 6);
	assert_int_equal(result(*state, SELF_TEST, 9), 1);
	assert_int_equal(result(*state, SELF_TEST, 11), 0);
}

static void a_block_with_no_self_test_answers_with_an_error(void **state)
{
	build(*state, false, true);
	put(*state, PERIOD, 6);
	assert_int_equal(run(*state, LINE_RING, 27), ERROR);
	assert_int_equal(run(*state, SELF_TEST, 9), ERROR);
	assert_int_equal(run(*state, PATH_RING, 0), 0);
	assert_int_equal(put(*state, CMD, SELF_TEST), 0);
}

static void the_window_includes_its_ends_and_insists(void **state)
{
	int32_t temp_mc;

	warm(*state, -20);
	temp_mc = (int32_t)get(*state, TEMP);
	assert_near(temp_mc, -20000, 3000);
	put(*state, IRQ_ENABLE, WINDOW);
	put(*state, WINDOW_LOW, temp_mc);
	put(*state, WINDOW_HIGH, temp_mc);
	assert_false(interrupt(*state));
	for (int side = -1; side <= 1; side += 2) {
		warm(*state, -20 + side);
		put(*state, IRQ_STATUS, WINDOW);
		assert_true(interrupt(*state));
		warm(*state, -20);
		assert_true(interrupt(*state));
		put(*state, IRQ_STATUS, WINDOW);
		assert_false(interrupt(*state));
	}
}

static void a_lost_interrupt_leaves_the_flags(void **state)
{
	struct bench *bench = *state;

	bench->die.fault = FAULT_LOST_INTERRUPT;
	put(bench, IRQ_ENABLE, DONE | WINDOW);
	put(bench, WINDOW_HIGH, 0);
	run(bench, PATH_RING, 0);
	assert_int_equal(get(bench, IRQ_STATUS), DONE | WINDOW);
	assert_false(interrupt(bench));
}

/* What the table lets a bus master predict. */
struct scoreboard {
	uint32_t regs[END / 4];
	bool busy;
	uint32_t outcome; /* the status that the running command will end in */
	double count; /* and its count; NAN if that is not foretold */
	int64_t earliest_ns, latest_ns;
};

#define EXPECT(board, offset) ((board)->regs[(offset) / 4])

static void predict_command(struct scoreboard *board, uint32_t command, int64_t now_ns)
{
	uint32_t select = EXPECT(board, SELECT), gate = EXPECT(board, GATE);
	bool counts = command != SELF_TEST, valid = counts ? gate : EXPECT(board, PERIOD);

	board->count = NAN;
	if (command == PATH_RING && select < ARRAY_SIZE(path_ratios))
		board->count = path_ratios[select] * gate;
	else if (command == TV_RING && select < ARRAY_SIZE(tv_ratios))
		board->count = tv_ratios[select] * gate;
	else if (command != LINE_RING && command != SELF_TEST)
		valid = false;
	board->outcome = !valid ? ERROR : board->count > MAX_COUNT ? OVERFLOW : 0;
	board->earliest_ns = now_ns + (valid && counts ? gate * 1000 / 24 : 1);
	board->latest_ns = board->earliest_ns + OVERHEAD_NS;
	if (!counts)
		board->latest_ns += TEST_PERIODS * EXPECT(board, PERIOD) / 4;
	board->busy = true;
	EXPECT(board, STATUS) = BUSY;
}

static bool predict_write(struct scoreboard *board, uint32_t offset, uint32_t value, int64_t now_ns)
{
	static const uint32_t writable[END / 4] = {
		[SELECT / 4] = 0xff,	[GATE / 4] = 0xffff,	[PERIOD / 4] = 0xffff,
		[IRQ_ENABLE / 4] = 0x3, [WINDOW_LOW / 4] = ~0U, [WINDOW_HIGH / 4] = ~0U,
	};

	if (offset == CMD && value == ABORT) {
		board->busy = false;
		EXPECT(board, STATUS) = 0;
	} else if (offset == CMD) {
		if (!board->busy)
			predict_command(board, value, now_ns);
	} else if (offset == IRQ_STATUS) {
		EXPECT(board, IRQ_STATUS) &= ~value;
	} else if (offset < END && !(offset % 4) && writable[offset / 4]) {
		EXPECT(board, offset) = value & writable[offset / 4];
	} else {
		return false;
	}
	return true;
}

/* Counts near the counter's limit, and the line's, may go either way. */
static void check_end(struct bench *bench, struct scoreboard *board)
{
	uint32_t status = get(bench, STATUS), count = get(bench, RESULT);

	assert_true(bench->die.now_ns >= board->earliest_ns);
	assert_true(count <= MAX_COUNT);
	if (board->outcome == ERROR || fabs(board->count / MAX_COUNT - 1) > 0.002)
		assert_int_equal(status, board->outcome);
	else
		assert_int_equal(status & ~OVERFLOW, 0);
	if (!status && !isnan(board->count))
		assert_count(count, board->count);
	board->busy = false;
	EXPECT(board, STATUS) = status;
	EXPECT(board, RESULT) = count;
	EXPECT(board, IRQ_STATUS) |= DONE;
}

/* Nothing can be foretold of accesses that race with a command's end, so let it pass. */
static void avoid_the_end(struct bench *bench, struct scoreboard *board, int accesses)
{
	if (!board->busy || bench->die.now_ns + accesses * ACCESS_NS < board->earliest_ns)
		return;
	for (int64_t asked_ns = bench->die.now_ns; get(bench, STATUS) & BUSY;
	     asked_ns = bench->die.now_ns)
		assert_true(asked_ns < board->latest_ns);
	check_end(bench, board);
}

/* All the registers that can change, and the offset @other. */
static void check_all(struct bench *bench, struct scoreboard *board, uint32_t other)
{
	int32_t temp_mc = (int32_t)get(bench, TEMP);
	uint32_t value;

	assert_near(temp_mc, 1000 * bench->die.temperature_c.value, 3000);
	EXPECT(board, TEMP) = temp_mc;
	if (temp_mc < (int32_t)EXPECT(board, WINDOW_LOW) ||
	    temp_mc > (int32_t)EXPECT(board, WINDOW_HIGH))
		EXPECT(board, IRQ_STATUS) |= WINDOW;
	avoid_the_end(bench, board, 20);
	for (uint32_t offset = 0; offset <= WINDOW_HIGH; offset += 4)
		assert_int_equal(get(bench, offset), EXPECT(board, offset));
	try_get(bench, other, &value);
	assert_int_equal(value, other < END && !(other % 4) ? EXPECT(board, other) : 0);
	assert_int_equal(interrupt(bench),
			 !!(EXPECT(board, IRQ_STATUS) & EXPECT(board, IRQ_ENABLE)));
}

static void access_at_random(struct bench *bench, struct scoreboard *board, struct rng *rng)
{
	static const uint32_t masks[] = { 0x1, 0x3, 0x7, 0xffff, ~0U };
	static const uint32_t often[] = { CMD,	  CMD,	      SELECT,	  GATE,	      PERIOD,
					  SELECT, IRQ_STATUS, IRQ_ENABLE, WINDOW_LOW, WINDOW_HIGH };
	uint32_t value = (uint32_t)rng_next(rng) & masks[rng_next(rng) % ARRAY_SIZE(masks)];
	uint32_t offset = rng_next(rng) % 4 ? often[rng_next(rng) % ARRAY_SIZE(often)] :
					      rng_next(rng) % 0x200;
	bool writable = predict_write(board, offset, value, bench->die.now_ns);

	assert_int_equal(put(bench, offset, value) != -ENXIO, writable);
}

static void random_accesses_follow_the_table(void **state)
{
	struct bench *bench = *state;
	unsigned int seen[ERROR + 1] = {};

	for (uint64_t seed = 1; seed <= 4; seed++) {
		struct scoreboard board = {};
		struct rng rng = { seed };

		build(bench, true, true);
		for (uint32_t offset = 0; offset < END; offset += 4)
			try_get(bench, offset, &EXPECT(&board, offset));
		for (int i = 0; i < 2000; i++) {
			if (rng_next(&rng) % 4) {
				access_at_random(bench, &board, &rng);
			} else {
				bench->die.temperature_c.value = rng_uniform(&rng, -40, 125);
				bench->die.temperature_c.target = bench->die.temperature_c.value;
				wait_ns(bench, (int64_t)exp(rng_uniform(&rng, 0, log(LONGEST_NS))));
			}
			check_all(bench, &board, rng_next(&rng) % 0x200);
			seen[EXPECT(&board, STATUS)]++;
		}
	}
	assert_true(seen[0] && seen[BUSY] && seen[OVERFLOW] && seen[ERROR]);
}

static void there_are_no_other_registers(void **state)
{
	struct bench *bench = *state;

	for (uint32_t offset = 0; offset < 0x1000; offset++) {
		bool listed = offset <= WINDOW_HIGH || (offset >= FUSES && offset < END);
		uint32_t value = 1;
		int err = try_get(bench, offset, &value);

		listed &= !(offset % 4) && offset != FUSE_PATH - 4;
		assert_int_equal(err, listed ? 0 : -ENXIO);
		assert_true(listed || !value);
	}
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		TEST(the_block_tells_what_it_is),
		TEST(the_fuses_hold_the_new_chip),
		TEST(unblown_fuses_read_zero_and_the_rings_still_count),
		TEST(a_count_takes_its_gate_and_latches_its_operands),
		TEST(a_gate_of_one_cycle_counts_for_one_cycle),
		TEST(an_overflow_saturates_and_is_forgotten),
		TEST(a_dead_ring_counts_nothing),
		TEST(an_abort_at_any_moment_spoils_no_later_command),
		TEST(a_reset_ends_a_command_and_restores_the_registers),
		TEST(the_line_closes_into_a_ring),
		TEST(the_self_test_passes_if_the_path_fits),
		TEST(a_block_with_no_self_test_answers_with_an_error),
		TEST(the_window_includes_its_ends_and_insists),
		TEST(a_lost_interrupt_leaves_the_flags),
		TEST(random_accesses_follow_the_table),
		TEST(there_are_no_other_registers),
	};

	if (argc == 5) {
		verilog.bus = strcmp(argv[2], "apb") ? REGVERILOG_WISHBONE : REGVERILOG_APB;
		verilog.whole = argv[3];
		verilog.no_self_test = argv[4];
	}
	return cmocka_run_group_tests(tests, NULL, NULL);
}
