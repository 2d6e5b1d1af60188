# SPDX-License-Identifier: GPL-2.0-only
"""
Tune through the shipped units, on a system like an owner's: systemd holds the watchdog, and there
is a swap file and a FAT file system.
"""
import pytest

from guest import Guest, wait_for
from machine import BUILT, make_disk
from support import TOP
from support.fleet_servers import fetched
from support.tuning_rig import DISK, files_on, is_frozen, tunable

pytestmark = pytest.mark.soak

STOCK_UV = {408000: 1000000, 1416000: 1150000}
MODULES = ["loop", "fat", "vfat", "nls_cp437", "nls_ascii"]
ORDERS = b"""[Unit]
Wants=multi-user.target
[Service]
ExecStart=/init
"""
# Each boot's first process loads the drivers, so the test starts the units itself.
COME_UP = f"""for name in {" ".join(MODULES)}; do insmod /$name.ko; done
    busybox mdev -s; mkdir -p /fat
    [ -e {DISK}/fat ] || {{
        dd if=/dev/zero of={DISK}/fat bs=64k count=16 && mkdosfs {DISK}/fat
        dd if=/dev/zero of={DISK}/swap bs=64k count=16 && mkswap {DISK}/swap; }}
    busybox mount -t vfat -o loop {DISK}/fat /fat && swapon {DISK}/swap || exit 1
    until ls -l /proc/1/fd | grep -q watchdog; do systemctl daemon-reload; done
    systemctl start vfcald"""
# It runs in each trial, and so fails the tuning if anything could be written then, or if
# its parent has no copy of systemd's watchdog.
SPY = f"""#!/bin/sh
ls -l /proc/$PPID/fd | grep -q /dev/watchdog || exit 1
grep -q '/fat vfat ro' /proc/mounts && ! grep -q {DISK} /proc/swaps && exec busybox sleep 60
""".encode()
OPTIONS = b"""[Service]
Environment="VFCAL_TUNE_OPTIONS=--trial-seconds 1 --soak-seconds 1 --command /spy"
"""


def unit(name):
    text = (TOP / "packaging" / name).read_text()
    return text.replace("@BINDIR@", "/bin").replace("@SBINDIR@", "/bin").encode()


@pytest.fixture
def machine(board, tmp_path):
    machine = tunable(board, tmp_path, STOCK_UV, memory_mb=512, initramfs=tmp_path / "base",
                      arguments="rdinit=/lib/systemd/systemd systemd.unit=orders.service "
                                "systemd.show_status=0 systemd.watchdog_sec=20")
    parts = [fetched("systemd") / "root.cpio", BUILT / "6.1/initramfs.cpio"]
    machine.initramfs.write_bytes(b"".join(part.read_bytes() for part in parts))
    machine.disk = make_disk(tmp_path / "disk")
    modules = [BUILT / f"6.1/kernel/modules/{name}.ko" for name in MODULES]
    machine.files.update({
        **{f"/{module.name}": module.read_bytes() for module in modules},
        **{f"/etc/systemd/system/{name}.service": unit(f"{name}.service")
           for name in ("vfcald", "vfcal-tune", "vfcal-tune-resume")},
        "/etc/systemd/system/orders.service": ORDERS,
        "/etc/systemd/system/vfcal-tune.service.d/test.conf": OPTIONS,
        "/etc/systemd/system.conf.d/test.conf": b"[Manager]\nRuntimeWatchdogSec=20\n",
        "/etc/machine-id": b"0123456789abcdef0123456789abcdef\n",
        "/spy": SPY,
    })
    yield machine
    for name in "base", "initrd":
        (tmp_path / name).unlink()


def run_unit(guest, name, said):
    return guest.follow(f"""systemctl start {name}; journalctl -o cat -fu {name} &
        until ! systemctl -q is-active {name}; do sleep 3; done
        kill $!; ! systemctl -q is-failed {name}""", said.append)


def test_systemds_watchdog_ends_a_hang_and_the_unit_carries_on(machine):
    said = []
    with Guest(machine, hang_share=1) as guest:
        guest.run(COME_UP)
        guest.run("systemctl start vfcal-tune")
        wait_for("a trial", lambda: guest.get("trials"))
        guest.run("systemctl stop vfcal-tune")
        assert "stopped on request" in guest.run("journalctl -u vfcal-tune")
        assert not is_frozen(machine.disk) and not guest.get("in-trial")

        assert run_unit(guest, "vfcal-tune", said) is None, said
        assert guest.get("hangs") == 1 and is_frozen(machine.disk), said
        assert any("which systemd holds" in line for line in said), said
        files_on(machine.disk)
        guest.restart()
        guest.run(COME_UP)
        ended = run_unit(guest, "vfcal-tune-resume", said)
        print(*said, sep="\n")
        assert ended and ended.status == 0, said
        assert float(guest.vfcal("tune --show")[-1]["passed_v"]) < STOCK_UV[1416000] / 1e6
        guest.run(f"touch /fat/file && grep {DISK}/swap /proc/swaps")
        assert not guest.get("violations")
