// SPDX-License-Identifier: GPL-2.0-only
#include "sim/regmodel.h"

#include <errno.h>
#include <math.h>
#include <string.h>

#include "driver/regs.h"

#define REJECT_NS 1000
#define ALL_IRQS (VFCAL_IRQ_DONE | VFCAL_IRQ_WINDOW)

#define REG(model, offset) ((model)->regs[(offset) / 4])
#define FUSE(words, offset) ((words)[((offset)-VFCAL_FUSE_ID_LOW) / 4])

static struct regmodel *to_model(struct regblock *block)
{
	return (struct regmodel *)block;
}

static const struct chip *chip_of(const struct regmodel *model)
{
	return model->instruments.die->chip;
}

static void compare_window(struct regmodel *model)
{
	int32_t temp_mc = (int32_t)REG(model, VFCAL_TEMP);

	if (temp_mc < (int32_t)REG(model, VFCAL_WINDOW_LOW) ||
	    temp_mc > (int32_t)REG(model, VFCAL_WINDOW_HIGH))
		REG(model, VFCAL_IRQ_STATUS) |= VFCAL_IRQ_WINDOW;
}

static bool is_valid(const struct regmodel *model, const struct regmodel_command *command)
{
	switch (command->code) {
	case VFCAL_CMD_PATH_RING:
		return command->gate && command->select < REG(model, VFCAL_PATH_RINGS);
	case VFCAL_CMD_TV_RING:
		return command->gate &&
		       command->select < REG(model, VFCAL_SENSORS) * VFCAL_RINGS_PER_SENSOR;
	case VFCAL_CMD_LINE_RING:
		return command->gate;
	case VFCAL_CMD_SELF_TEST:
		return command->period;
	}
	return false;
}

static bool can_run(const struct regmodel *model, const struct regmodel_command *command)
{
	bool needs_line = command->code == VFCAL_CMD_LINE_RING ||
			  command->code == VFCAL_CMD_SELF_TEST;

	return is_valid(model, command) && (model->options.self_test || !needs_line);
}

static uint32_t measure(struct regmodel *model, const struct regmodel_command *command)
{
	struct instruments *instruments = &model->instruments;
	size_t ring = layout_path(command->select);

	if (command->code == VFCAL_CMD_SELF_TEST)
		return instruments_self_test(instruments, command->period * VFCAL_PERIOD_STEP_PS,
					     command->select);
	if (command->code == VFCAL_CMD_LINE_RING)
		return instruments_count(instruments_line_mhz(instruments, command->select),
					 command->gate);
	if (command->code == VFCAL_CMD_TV_RING)
		ring = layout_tv(chip_layout(chip_of(model)), 0, command->select);
	return instruments_count(instruments_ring_mhz(instruments, ring), command->gate);
}

static void finish(struct regmodel *model)
{
	bool ran = can_run(model, &model->command);

	REG(model, VFCAL_STATUS) = ran ? 0 : VFCAL_STATUS_ERROR;
	REG(model, VFCAL_RESULT) = ran ? measure(model, &model->command) : 0;
	if (REG(model, VFCAL_RESULT) > VFCAL_MAX_COUNT) {
		REG(model, VFCAL_RESULT) = VFCAL_MAX_COUNT;
		REG(model, VFCAL_STATUS) = VFCAL_STATUS_OVERFLOW;
	}
	REG(model, VFCAL_IRQ_STATUS) |= VFCAL_IRQ_DONE;
	model->command.ends_ns = REGBLOCK_IDLE;
}

static int64_t duration_ns(const struct regmodel *model, const struct regmodel_command *command)
{
	if (!can_run(model, command))
		return REJECT_NS;
	if (command->code == VFCAL_CMD_SELF_TEST)
		return INSTRUMENTS_SELF_TEST_NS;
	return command->gate * 1000 / INSTRUMENTS_REF_MHZ;
}

static int start(struct regmodel *model, uint32_t code)
{
	struct regmodel_command *command = &model->command;

	if (code == VFCAL_CMD_ABORT) {
		command->ends_ns = REGBLOCK_IDLE;
		REG(model, VFCAL_STATUS) = 0;
		return 0;
	}
	if (REG(model, VFCAL_STATUS) & VFCAL_STATUS_BUSY)
		return -EBUSY;
	*command = (struct regmodel_command){ code, REG(model, VFCAL_SELECT),
					      REG(model, VFCAL_GATE), REG(model, VFCAL_PERIOD) };
	command->ends_ns = model->now_ns + duration_ns(model, command);
	REG(model, VFCAL_STATUS) = VFCAL_STATUS_BUSY;
	/* To try a part that is left out is no mistake: it is how software finds out. */
	return is_valid(model, command) ? 0 : -EINVAL;
}

static bool is_register(uint32_t offset)
{
	if (offset % 4)
		return false;
	return offset <= VFCAL_WINDOW_HIGH ||
	       (offset >= VFCAL_FUSE_ID_LOW && offset <= VFCAL_FUSE_GATE) ||
	       (offset >= VFCAL_FUSE_PATH(0) && offset <= VFCAL_LAST_REGISTER);
}

static int model_read(struct regblock *block, uint32_t offset, uint32_t *value)
{
	*value = is_register(offset) ? REG(to_model(block), offset) : 0;
	return is_register(offset) ? 0 : -ENXIO;
}

static int model_write(struct regblock *block, uint32_t offset, uint32_t value)
{
	static const uint32_t writable[REGMODEL_WORDS] = {
		[VFCAL_SELECT / 4] = VFCAL_MAX_CODE,   [VFCAL_GATE / 4] = VFCAL_MAX_GATE,
		[VFCAL_PERIOD / 4] = VFCAL_MAX_PERIOD, [VFCAL_IRQ_STATUS / 4] = ALL_IRQS,
		[VFCAL_IRQ_ENABLE / 4] = ALL_IRQS,     [VFCAL_WINDOW_LOW / 4] = UINT32_MAX,
		[VFCAL_WINDOW_HIGH / 4] = UINT32_MAX,
	};
	struct regmodel *model = to_model(block);

	if (offset == VFCAL_CMD)
		return start(model, value);
	if (!is_register(offset) || !writable[offset / 4])
		return -ENXIO;
	if (offset == VFCAL_IRQ_STATUS)
		value = REG(model, offset) & ~value;
	REG(model, offset) = value & writable[offset / 4];
	compare_window(model);
	return 0;
}

static int64_t model_advance(struct regblock *block, int64_t now_ns)
{
	struct regmodel *model = to_model(block);

	model->now_ns = now_ns;
	REG(model, VFCAL_TEMP) = 1000 * instruments_thermometer_c(&model->instruments);
	compare_window(model);
	if (now_ns >= model->command.ends_ns)
		finish(model);
	return model->command.ends_ns;
}

static bool model_interrupt(const struct regblock *block)
{
	const struct regmodel *model = (const struct regmodel *)block;

	return model->instruments.die->fault != FAULT_LOST_INTERRUPT &&
	       (REG(model, VFCAL_IRQ_STATUS) & REG(model, VFCAL_IRQ_ENABLE));
}

void regmodel_blow_fuses(uint32_t words[REGMODEL_FUSE_WORDS], const struct chip *chip,
			 const struct regmodel_options *options)
{
	const struct chip_point at = { 0, options->nominal_mc / 1e3, options->nominal_uv / 1e6 };
	const struct layout *layout = chip_layout(chip);
	const uint32_t gate = VFCAL_GATE_CYCLES;

	memset(words, 0, REGMODEL_FUSE_WORDS * sizeof(*words));
	if (!options->fuses)
		return;
	FUSE(words, VFCAL_FUSE_ID_LOW) = (uint32_t)chip_id(chip);
	FUSE(words, VFCAL_FUSE_ID_HIGH) = chip_id(chip) >> 32;
	FUSE(words, VFCAL_FUSE_NOMINAL_UV) = options->nominal_uv;
	FUSE(words, VFCAL_FUSE_NOMINAL_MC) = options->nominal_mc;
	FUSE(words, VFCAL_FUSE_FMAX_KHZ) = (uint32_t)fmin(1e3 * chip_value(chip, VALUE_FMAX, &at),
							  UINT32_MAX);
	FUSE(words, VFCAL_FUSE_DELAY_PS) = (uint32_t)fmin(round(chip_value(chip, VALUE_DELAY, &at)),
							  UINT32_MAX);
	FUSE(words, VFCAL_FUSE_GATE) = gate;
	for (size_t i = 0; i < layout->n_paths; i++)
		FUSE(words, VFCAL_FUSE_PATH(i)) =
			instruments_count(chip_value(chip, layout_path(i), &at), gate);
	for (size_t i = 0; i < layout->n_sensors * RINGS_PER_SENSOR; i++)
		FUSE(words, VFCAL_FUSE_TV(i)) =
			instruments_count(chip_value(chip, layout_tv(layout, 0, i), &at), gate);
}

static void model_reset(struct regblock *block)
{
	struct regmodel *model = to_model(block);
	const struct layout *layout = chip_layout(chip_of(model));

	memset(model->regs, 0, sizeof(model->regs));
	REG(model, VFCAL_ID) = VFCAL_ID_VALUE;
	REG(model, VFCAL_VERSION) = VFCAL_VERSION_VALUE;
	REG(model, VFCAL_PATH_RINGS) = layout->n_paths;
	REG(model, VFCAL_SENSORS) = layout->n_sensors;
	REG(model, VFCAL_GATE) = VFCAL_GATE_CYCLES;
	REG(model, VFCAL_WINDOW_LOW) = INT32_MIN;
	REG(model, VFCAL_WINDOW_HIGH) = INT32_MAX;
	regmodel_blow_fuses(&REG(model, VFCAL_FUSE_ID_LOW), chip_of(model), &model->options);
	model->command.ends_ns = REGBLOCK_IDLE;
	model_advance(block, model->instruments.die->now_ns);
}

int regmodel_check_chip(const struct chip *chip, const char *path, struct message *msg)
{
	if (chip_layout(chip)->n_paths <= VFCAL_MAX_PATH_RINGS &&
	    chip_layout(chip)->n_sensors <= VFCAL_MAX_SENSORS)
		return 0;
	return message_fail(msg, -E2BIG, "%s: the block holds at most %d path rings and %d sensors",
			    path, VFCAL_MAX_PATH_RINGS, VFCAL_MAX_SENSORS);
}

void regmodel_init(struct regmodel *model, const struct die *die,
		   const struct regmodel_options *options)
{
	*model = (struct regmodel){
		.block = { model_read, model_write, model_advance, model_interrupt, model_reset },
		.options = *options,
	};
	instruments_init(&model->instruments, die, options->seed);
	model_reset(&model->block);
}
