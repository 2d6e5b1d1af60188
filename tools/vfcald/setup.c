// SPDX-License-Identifier: GPL-2.0-only
/* Open the lock, the boards, the GPIO lines and the socket, and then drop privileges. */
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
#include "loop/tune-lock.h"
#include "vfcald/daemon.h"

#define SIM_TEMPERATURE_C 40

static int take_lock(struct daemon *daemon, struct message *msg)
{
	const char *directory = daemon->config.run_dir;
	char *path = xasprintf("%s/lock", directory);
	int err = file_make_directory(directory, msg);

	if (!err) {
		daemon->lock_fd = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
		if (daemon->lock_fd < 0)
			err = message_errno(msg, path);
		else if (flock(daemon->lock_fd, LOCK_EX | LOCK_NB))
			err = message_fail(msg, -EBUSY, "another vfcald holds %s; stop it first",
					   path);
	}
	free(path);
	if (err == -EACCES)
		message_set(msg, "%s: permission denied; run as root", directory);
	return err;
}

static int open_simulated(struct daemon *daemon, const char *chip_path, struct message *msg)
{
	const struct sim_setup setup = { chip_path, .temperature_c = SIM_TEMPERATURE_C,
					 .age_years = DIE_START_AGE_YEARS, .real_time = true };
	struct sim *sim;
	int err = sim_device_open(&sim, &setup, NULL, msg);

	if (!err)
		daemon->boards = (struct boards){ 1, { &sim->board } };
	return err;
}

/* A policy that cannot be attached takes nothing from the other domains. */
static int open_real(struct daemon *daemon, const char *device, struct message *msg)
{
	const struct config *config = &daemon->config;
	struct boards *boards = &daemon->boards;
	struct message unattached = {};
	int err = boards_need_driver(config) ? driver_load(msg) : 0;

	if (err)
		return err;
	if (config->attach.n && !config->root[0] && !driver_load(&unattached))
		driver_attach(config, &unattached);
	err = boards_find(boards, config, device, msg);
	if (unattached.text[0])
		*(err ? msg : &boards->trouble) = unattached;
	if (err)
		return err;
	if (!boards->trouble.text[0])
		return check_sections(config, boards, msg);
	/* A section may be for the device that is missing. */
	fprintf(stderr, "vfcald: %s\n", boards->trouble.text);
	return 0;
}

static int open_boards(struct daemon *daemon, struct message *msg)
{
	const char *device = daemon->config.device[0] ? daemon->config.device : NULL;

	if (!sim_device_chip(device))
		return open_real(daemon, device, msg);
	return open_simulated(daemon, sim_device_chip(device), msg) ?:
		       check_sections(&daemon->config, &daemon->boards, msg);
}

static int open_line(struct gpio **gpio, const char *name, bool output, struct message *msg)
{
	return *name ? gpio_open(gpio, name, output, msg) : 0;
}

static int open_lines(struct daemon *daemon, struct message *msg)
{
	const struct config *config = &daemon->config;
	int err = open_line(&daemon->safe_mode, config->safe_mode_line, false, msg) ?:
			  open_line(&daemon->busy, config->busy_line, false, msg);

	return err ?: open_line(&daemon->alarm, config->alarm_line, true, msg);
}

static int open_events(struct daemon *daemon, struct message *msg)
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
		return message_errno(msg, "cannot wait for events");
	daemon->listen_fd = ipc_listen(daemon->config.run_dir, msg);
	return daemon->listen_fd < 0 ? daemon->listen_fd : 0;
}

/* The driver's files and our own belong to our user, so no capability is needed from here on. */
static int drop_privileges(struct message *msg)
{
	struct __user_cap_header_struct header = { _LINUX_CAPABILITY_VERSION_3 };
	struct __user_cap_data_struct none[_LINUX_CAPABILITY_U32S_3] = {};

	for (int capability = 0; !prctl(PR_CAPBSET_DROP, capability, 0, 0, 0);)
		capability++;
	if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) || syscall(SYS_capset, &header, none))
		return message_errno(msg, "cannot drop privileges");
	return 0;
}

static struct loop_inputs read_inputs(struct host_files *files)
{
	struct daemon *daemon = (struct daemon *)files;
	bool tuning = tune_lock_is_held(daemon->config.run_dir);

	return (struct loop_inputs){
		.safe_mode = tuning || (daemon->safe_mode && gpio_get(daemon->safe_mode)),
		.tuning = tuning,
		.busy = daemon->busy && gpio_get(daemon->busy),
	};
}

static void log_event(struct host_files *files, const struct loop *loop, const struct event *event)
{
	fprintf(stderr, "vfcald: %s: %s: %s\n", loop->now.domain.name, event->kind,
		event->message.text);
}

static void start_loops(struct daemon *daemon)
{
	host_files_init(&daemon->files, daemon->config.state_dir);
	daemon->files.read_inputs = read_inputs;
	daemon->files.log = log_event;
	daemon->loops = xcalloc(daemon->boards.n, sizeof(*daemon->loops));
	for (size_t i = 0; i < daemon->boards.n; i++) {
		struct board *board = daemon->boards.at[i];
		struct state state;

		host_files_load_state(&daemon->files, &board->domain, true, &state);
		loop_init(&daemon->loops[i], board, &daemon->files.host,
			  config_domain(&daemon->config, board->domain.name), &state, NULL);
		loop_start(&daemon->loops[i]);
	}
}

int daemon_open(struct daemon *daemon, struct message *msg)
{
	int err;

	daemon->lock_fd = -1;
	daemon->listen_fd = -1;
	daemon->signal_fd = -1;
	daemon->timer_fd = -1;
	for (size_t i = 0; i < MAX_CLIENTS; i++)
		daemon->clients[i] = -1;
	err = take_lock(daemon, msg) ?: open_boards(daemon, msg);
	if (err)
		return err;
	/* Stock and its cap do not wait on anything else that can fail. */
	start_loops(daemon);
	if (daemon->config.metrics_file[0])
		file_remove_stale(daemon->config.metrics_file);
	err = open_lines(daemon, msg) ?: open_events(daemon, msg);
	return err ?: drop_privileges(msg);
}

static void stop_loops(struct daemon *daemon)
{
	/* Stock waits for nothing. What is said afterwards is read back from the boards. */
	for (size_t i = 0; i < daemon->boards.n; i++)
		loop_stop(&daemon->loops[i]);
	for (size_t i = 0; i < daemon->boards.n; i++) {
		struct message ignored;

		loop_serve(&daemon->loops[i], &(struct request){ REQUEST_STATUS }, &ignored);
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
