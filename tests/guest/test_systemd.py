# SPDX-License-Identifier: GPL-2.0-only
"""
Test the installed unit under Debian's systemd and udev. The programs are cross-built as Yocto and
Buildroot do it, here against libgpiod 2; the other guest tests run on libgpiod 1.
"""
import os
import subprocess

import pytest

from guest import Guest, wait_for
from machine import BUILT, CONFIG, Machine, make_disk
from support import TOP
from support.fleet_servers import fetched, samples
from support.guest_rig import SPEEDS, STOCK, rail_uv, rails_uv, status
from support.tuning_rig import files_on, is_frozen, narrow_table, tunable
from tuning import BRIEF

LIB = "usr/lib/aarch64-linux-gnu"
METRICS = "/var/lib/prometheus/node-exporter/vfcal.prom"
# The guest's usual first process runs as a service, to take the test's orders.
ORDERS = b"""[Unit]
Wants=multi-user.target
After=systemd-udev-trigger.service
[Service]
ExecStart=/init
"""
# A shorter watchdog, and a restart that can be held while the test looks at the rail.
HOLD = b"""[Service]
WatchdogSec=15
ExecStartPre=+/bin/sh -c 'while [ -e /run/hold ]; do sleep 1; done'
"""
# Under emulation, announcing every other device would double the boot.
COLDPLUG = b"""[Service]
ExecStart=
ExecStart=udevadm trigger --action=add --subsystem-match=platform
"""
# What a distribution's initramfs does: the disk, the watchdog and cpufreq are there before systemd.
EARLY = b"""#!/bin/sh
busybox mount -t devtmpfs none /dev
busybox mount -t proc none /proc
modprobe -a vfcal-supply $modules cpufreq-dt crc32c_generic virtio_mmio virtio_blk ext4
mount -t ext4 /dev/vda /var/lib/vfcal
cd /usr/lib/systemd/system/multi-user.target.wants
ln -sf ../vfcal-tune-resume.service ../vfcald.service .
cd /
exec /lib/systemd/systemd
"""


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cross")
    root = folder / "sysroot"
    subprocess.run(["cp", "-a", f"{BUILT}/sysroot/.", root], check=True)
    subprocess.run(["cp", "-a", "--remove-destination", fetched("gpiod-v2") / "usr", root],
                   check=True)
    # 'make guest' has compiled most of it, with the same compiler and headers.
    subprocess.run(["cp", "-a", BUILT / "tools", folder / "build"], check=True)
    for name in "vfcal", "vfcald", "libvfcal.a":
        (folder / "build" / name).unlink()
    env = dict(os.environ, MAKEFLAGS="", CC=f"aarch64-linux-gnu-gcc --sysroot={root}",
               AR="aarch64-linux-gnu-ar", CFLAGS="-O0 -Werror", PKG_CONFIG_PATH="",
               LDFLAGS=f"-Wl,-rpath-link,{root}/{LIB}:{root}/lib/aarch64-linux-gnu",
               PKG_CONFIG_SYSROOT_DIR=str(root), PKG_CONFIG_LIBDIR=f"{root}/{LIB}/pkgconfig")
    subprocess.run(["make", "install", "PROGRAMS=vfcal vfcald", "PREFIX=/usr", f"O={folder}/build",
                    f"DESTDIR={folder}/image"], cwd=TOP, env=env, check=True)
    subprocess.run(["rm", "-r", root], check=True)
    return folder / "image"


def put_under_systemd(machine, installed, init="/lib/systemd/systemd"):
    folder = machine.folder
    parts = [(fetched("systemd") / "root.cpio"), BUILT / "6.1/initramfs.cpio"]
    (folder / "base").write_bytes(b"".join(part.read_bytes() for part in parts))
    files = {f"/{path.relative_to(installed)}": path.read_bytes()
             for place in ("bin", "sbin", "lib") for path in (installed / "usr" / place).rglob("*")
             if path.is_file()}
    files.update({
        "/bin/vfcal": files["/usr/bin/vfcal"],
        "/lib/libgpiod.so.3": (fetched("gpiod-v2") / LIB / "libgpiod.so.3").read_bytes(),
        "/etc/machine-id": b"0123456789abcdef0123456789abcdef\n",
        "/etc/systemd/system/orders.service": ORDERS,
        "/etc/systemd/system/vfcald.service.d/test.conf": HOLD,
        "/etc/systemd/system/systemd-udev-trigger.service.d/test.conf": COLDPLUG,
    })
    machine.files = {**files, **machine.files}
    machine.initramfs, machine.memory_mb = folder / "base", 512
    machine.arguments = f"rdinit={init} systemd.unit=orders.service systemd.show_status=0"
    return machine


@pytest.fixture(scope="module")
def system(installed, board, tmp_path_factory):
    folder = tmp_path_factory.mktemp("systemd")
    machine = Machine(board, folder, files={
        "/etc/vfcal.conf": f"{CONFIG}[paths]\nmetrics_file = {METRICS}\n".encode(), METRICS: b""})
    with Guest(put_under_systemd(machine, installed)) as guest:
        await_metric(guest, "plan_in_force 1")
        yield guest
    for name in "base", "initrd":
        (folder / name).unlink()


@pytest.fixture
def guest(system):
    await_metric(system, "plan_in_force 1")
    yield system
    assert not system.get("violations")


def await_metric(guest, sample):
    """Under emulation, this costs far less than asking vfcal again and again."""
    guest.run(f"until grep -q '^vfcal_{sample.replace(' ', '{.*} ')}' {METRICS}; do sleep 1; done")


def show(guest, name):
    return guest.run(f"systemctl show --value -p {name} vfcald")


def test_udev_starts_it_with_no_privilege(guest):
    assert show(guest, "UnitFileState") == "disabled"
    assert show(guest, "StatusText").startswith("b000000.monitor: plan")
    process = f"/proc/{show(guest, 'MainPID')}"
    facts = dict(line.split(":\t") for line in guest.run(f"cat {process}/status").splitlines()
                 if ":\t" in line)
    assert (int(facts["CapBnd"], 16), facts["NoNewPrivs"], facts["Seccomp"]) == (0, "1", "2")
    assert "Read-only" in guest.attempt(f"touch {process}/root/etc/vfcal.conf").errors
    assert samples(guest.run(f"cat {METRICS}"))["vfcal_fault"] == 0


def test_gpio_lines_through_libgpiod_2(guest):
    assert "libgpiod.so.3" in guest.run(f"cat /proc/{show(guest, 'MainPID')}/maps")
    guest.set_frequency(SPEEDS[-1])
    guest.set("safe-mode", True, "/machine")
    wait_for("stock", lambda: rail_uv(guest) == STOCK[-1])
    await_metric(guest, "plan_in_force 0")
    guest.set("safe-mode", False, "/machine")
    await_metric(guest, "plan_in_force 1")
    assert not guest.get("alarm", "/machine")
    guest.run("mv /etc/vfcal /etc/away; systemctl restart vfcald")
    wait_for("the alarm", lambda: guest.get("alarm", "/machine"))
    guest.run("mv /etc/away /etc/vfcal; vfcal calibrate")
    wait_for("the alarm's end", lambda: not guest.get("alarm", "/machine"))


def test_stopping_restores_stock(guest):
    assert all(ours < stock for ours, stock in zip(rails_uv(guest), STOCK))
    guest.run("systemctl stop vfcald")
    assert rails_uv(guest) == STOCK and show(guest, "Result") == "success"
    assert samples(guest.run(f"cat {METRICS}"))["vfcal_running"] == 0
    guest.run("systemctl start vfcald")
    assert status(guest)["daemon"] == "running" and show(guest, "ActiveState") == "active"


def test_a_hung_daemon_is_killed_leaves_stock_and_is_restarted(guest):
    """The watchdog's signal is a crash: the daemon has no say in what follows."""
    before = show(guest, "MainPID")
    guest.run(f"touch /run/hold; kill -STOP {before}")
    await_metric(guest, "running 0")
    assert rails_uv(guest) == STOCK
    guest.run("rm /run/hold")
    await_metric(guest, "plan_in_force 1")
    assert show(guest, "MainPID") != before
    assert "Failed with result 'watchdog'" in guest.run("journalctl -u vfcald")


@pytest.mark.soak
def test_its_watchdog_ends_a_hang_and_the_tuning_carries_on_unasked(installed, board, tmp_path):
    machine = tunable(board, tmp_path, narrow_table({1200000: 10000}, 25000),
                      disk=make_disk(tmp_path / "disk"))
    machine.files.update({
        "/early": EARLY, "/etc/systemd/system.conf": b"[Manager]\nRuntimeWatchdogSec=20\n",
        "/etc/systemd/system/vfcal-tune.service.d/test.conf":
            f'[Service]\nEnvironment="VFCAL_TUNE_OPTIONS={BRIEF} --soak-seconds 1"\n'.encode()})
    with Guest(put_under_systemd(machine, installed, "/early"), hang_share=1) as guest:
        guest.run("systemctl start vfcald")
        assert "which systemd holds" in guest.attempt("vfcal tune").errors
        assert guest.follow("systemctl start vfcal-tune; while sleep 5; do echo; done", len) is None
        assert guest.get("hangs") == 1 and is_frozen(machine.disk)
        guest.restart()
        assert guest.follow("until vfcal tune --show --format csv | grep ,; do sleep 5; echo; done",
                            len)
        assert guest.vfcal("tune --show")[-1]["failed_v"]
        assert guest.run("cd /sys/class/watchdog/watchdog0; cat state timeout") == "active\n20"
        assert guest.get("hangs") == 1 and not guest.get("violations")
    files_on(machine.disk)
