// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <fcntl.h>
#include <linux/capability.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/syscall.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "base/file.h"
#include "base/util.h"
#include "board/vfcal-sysfs.h"
#include "sim/open.h"
#include "loop/ipc.h"
#include "vfcald/daemon.h"

#define SIM_TEMPERATURE_C 40

static int take_lock(struct daemon *daemon, struct diag *diag)
{
	const char *directory = daemon->config.run_dir;
	char *path = xasprintf("%s/lock", directory);
	int err = file_make_directory(directory, diag);

	if (!err) {
		daemon->lock_fd = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
		if (daemon->lock_fd < 0)
			err = diag_errno(diag, path);
		else if (flock(daemon->lock_fd, LOCK_EX | LOCK_NB))
			err = diag_fail(diag, -EBUSY, "another vfcald holds %s; stop it first",
					path);
	}
	free(path);
	if (err == -EACCES)
		diag_set(diag, "%s: permission denied; run as root", directory);
	return err;
}

static int open_stand_in(struct daemon *daemon, const char *chip_path, struct diag *diag)
{
	const struct sim_setup setup = { chip_path, .temperature_c = SIM_TEMPERATURE_C,
					 .age_years = DIE_START_AGE_YEARS, .real_time = true };
	struct sim *sim;
	int err = stand_in_open(&sim, &setup, NULL, diag);

	if (!err)
		daemon->boards = (struct boards){ 1, { &sim->board } };
	return err;
}

static int check_sections(const struct daemon *daemon, struct diag *diag)
{
	for (size_t i = 0; i < daemon->config.n_domains; i++) {
		const char *name = daemon->config.domains[i].name;
		bool found = false;

		for (size_t k = 0; k < daemon->boards.n; k++)
			found |= !strcmp(name, daemon->boards.at[k]->domain.name);
		if (!found)
			return diag_fail(diag, -ENODEV,
					 "[domain %s] names no device; 'vfcal status' lists them",
					 name);
	}
	return 0;
}

/* A policy that cannot be attached takes nothing from the other domains. */
static int open_real(struct daemon *daemon, const char *device, struct diag *diag)
{
	const struct config *config = &daemon->config;
	struct boards *boards = &daemon->boards;
	struct diag unattached = {};
	int err = boards_need_driver(config) ? driver_load(diag) : 0;

	if (err)
		return err;
	if (config->attach.n && !config->root[0] && !driver_load(&unattached))
		driver_attach(config, &unattached);
	err = boards_find(boards, config, device, diag);
	if (unattached.text[0])
		*(err ? diag : &boards->trouble) = unattached;
	if (err)
		return err;
	if (!boards->trouble.text[0])
		return check_sections(daemon, diag);
	/* A section may be for the device that is missing. */
	fprintf(stderr, "vfcald: %s\n", boards->trouble.text);
	return 0;
}

static int open_boards(struct daemon *daemon, struct diag *diag)
{
	const char *device = daemon->config.device[0] ? daemon->config.device : NULL;

	if (!stand_in_chip(device))
		return open_real(daemon, device, diag);
	return open_stand_in(daemon, stand_in_chip(device), diag) ?: check_sections(daemon, diag);
}

static int open_line(struct gpio **gpio, const char *name, bool output, struct diag *diag)
{
	return *name ? gpio_open(gpio, name, output, diag) : 0;
}

static int open_lines(struct daemon *daemon, struct diag *diag)
{
	const struct config *config = &daemon->config;
	int err = open_line(&daemon->safe_mode, config->safe_mode_line, false, diag) ?:
			  open_line(&daemon->busy, config->busy_line, false, diag);

	return err ?: open_line(&daemon->alarm, config->alarm_line, true, diag);
}

static int open_events(struct daemon *daemon, struct diag *diag)
{
	sigset_t signals;

	sigemptyset(&signals);
	sigaddset(&signals, SIGTERM);
	sigaddset(&signals, SIGINT);
	sigaddset(&signals, SIGHUP);
	sigprocmask(SIG_BLOCK, &signals, NULL);
	signal(SIGPIPE, SIG_IGN);
	daemon->signal_fd = signalfd(-1, &signals, SFD_CLOEXEC);
	daemon->timer_fd = timerfd_create(CLOCK_BOOTTIME, TFD_CLOEXEC);
	if (daemon->signal_fd < 0 || daemon->timer_fd < 0)
		return diag_errno(diag, "cannot wait for events");
	daemon->listen_fd = wire_listen(daemon->config.run_dir, diag);
	return daemon->listen_fd < 0 ? daemon->listen_fd : 0;
}

/* The driver's files and our own belong to our user, so no capability is needed from here on. */
static int drop_privileges(struct diag *diag)
{
	struct __user_cap_header_struct header = { _LINUX_CAPABILITY_VERSION_3 };
	struct __user_cap_data_struct none[_LINUX_CAPABILITY_U32S_3] = {};

	for (int capability = 0; !prctl(PR_CAPBSET_DROP, capability, 0, 0, 0);)
		capability++;
	if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) || syscall(SYS_capset, &header, none))
		return diag_errno(diag, "cannot drop privileges");
	return 0;
}

static struct loop_inputs sense(struct keeper *keeper)
{
	struct daemon *daemon = (struct daemon *)keeper;

	return (struct loop_inputs){
		.safe_mode = daemon->safe_mode && gpio_get(daemon->safe_mode),
		.busy = daemon->busy && gpio_get(daemon->busy),
	};
}

static void log_event(struct keeper *keeper, const struct loop *loop, const struct event *event)
{
	fprintf(stderr, "vfcald: %s: %s: %s\n", loop->now.domain.name, event->kind,
		event->message.text);
}

static void start_loops(struct daemon *daemon)
{
	keeper_init(&daemon->keeper, daemon->config.state_dir);
	daemon->keeper.sense = sense;
	daemon->keeper.log = log_event;
	daemon->loops = xcalloc(daemon->boards.n, sizeof(*daemon->loops));
	for (size_t i = 0; i < daemon->boards.n; i++) {
		struct board *board = daemon->boards.at[i];
		struct state state;

		keeper_load(&daemon->keeper, &board->domain, true, &state);
		loop_init(&daemon->loops[i], board, &daemon->keeper.host,
			  config_domain(&daemon->config, board->domain.name), &state, NULL);
		loop_start(&daemon->loops[i]);
	}
}

int daemon_open(struct daemon *daemon, struct diag *diag)
{
	int err;

	daemon->lock_fd = -1;
	daemon->listen_fd = -1;
	daemon->signal_fd = -1;
	daemon->timer_fd = -1;
	for (size_t i = 0; i < MAX_CLIENTS; i++)
		daemon->clients[i] = -1;
	err = take_lock(daemon, diag) ?: open_boards(daemon, diag);
	if (err)
		return err;
	/* Stock and its cap do not wait on anything else that can fail. */
	start_loops(daemon);
	err = open_lines(daemon, diag) ?: open_events(daemon, diag);
	return err ?: drop_privileges(diag);
}

static void stop_loops(struct daemon *daemon)
{
	/* Stock waits for nothing. What is said afterwards is read back from the boards. */
	for (size_t i = 0; i < daemon->boards.n; i++)
		loop_stop(&daemon->loops[i]);
	for (size_t i = 0; i < daemon->boards.n; i++) {
		struct diag ignored;

		loop_serve(&daemon->loops[i], &(struct request){ VERB_STATUS }, &ignored);
	}
	announce_stopped(daemon);
	for (size_t i = 0; i < daemon->boards.n; i++)
		loop_free(&daemon->loops[i]);
	free(daemon->loops);
}

void daemon_close(struct daemon *daemon)
{
	if (daemon->loops)
		stop_loops(daemon);
	boards_close(&daemon->boards);
	gpio_close(daemon->safe_mode);
	gpio_close(daemon->busy);
	gpio_close(daemon->alarm);
	for (size_t i = 0; i < MAX_CLIENTS; i++)
		file_close_fd(&daemon->clients[i]);
	file_close_fd(&daemon->listen_fd);
	file_close_fd(&daemon->signal_fd);
	file_close_fd(&daemon->timer_fd);
	file_close_fd(&daemon->lock_fd);
}
