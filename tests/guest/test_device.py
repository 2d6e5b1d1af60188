# SPDX-License-Identifier: GPL-2.0-only
"""
Test the QEMU device's registers with no guest. The qtest protocol drives the bus and the clock.
"""
import re
import socket
import subprocess

import pytest

from guest import wait_for
from machine import QEMU
from support import TOP
from support.guest_rig import CHIPS

BASE = 0x0b000000
REGS = {name: int(value, 0) for name, value in
        re.findall(r"#define VFCAL_(\w+) (\w+)(?!\S)", (TOP / "driver/regs.h").read_text())
        if value[0].isdigit()}
GATE_NS = 4096 * 1000 // 24


class Bus:
    def __init__(self, process):
        self.process = process

    def ask(self, command):
        print(command, file=self.process.stdin, flush=True)
        return self.process.stdout.readline().split()[-1]

    def read(self, name):
        return int(self.ask(f"readl {BASE + REGS.get(name, name)}"), 16)

    def write(self, name, value):
        self.ask(f"writel {BASE + REGS.get(name, name)} {REGS.get(value, value)}")


@pytest.fixture
def bus(tmp_path):
    command = [QEMU, "-machine", f"vfcal-virt,chip0={CHIPS}/typical.csv", "-accel", "qtest",
               "-qtest", "stdio", "-qtest-log", "/dev/null", "-nodefaults", "-display", "none",
               "-nic", "none", "-d", "guest_errors", "-D", tmp_path / "errors",
               "-monitor", f"unix:{tmp_path}/monitor,server=on,wait=off"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          text=True) as qemu:
        yield Bus(qemu)
        qemu.kill()


def test_a_count_takes_its_gate_time_and_ends_in_an_interrupt(bus):
    assert bus.read("ID") == REGS["ID_VALUE"]
    bus.write("CMD", "CMD_PATH_RING")
    bus.ask(f"clock_step {GATE_NS - 100}")
    assert (bus.read("STATUS"), bus.read("IRQ_STATUS") & 1) == (REGS["STATUS_BUSY"], 0)
    bus.ask("clock_step 200")
    assert (bus.read("STATUS"), bus.read("IRQ_STATUS") & 1) == (0, 1)
    assert bus.read("RESULT") > 0
    bus.write("IRQ_STATUS", "IRQ_DONE")
    assert not bus.read("IRQ_STATUS") & 1


@pytest.mark.parametrize("name, value, flag", [("SELECT", 8, "STATUS_ERROR"),
                                               ("GATE", 0xffff, "STATUS_OVERFLOW")])
def test_flags(bus, name, value, flag):
    bus.write(name, value)
    bus.write("CMD", "CMD_PATH_RING")
    bus.ask(f"clock_step {GATE_NS * 20}")
    assert bus.read("STATUS") == REGS[flag]


def test_bad_accesses_are_logged_and_change_nothing(bus, tmp_path):
    bus.write("ID", 1)
    bus.write("FUSE_FMAX_KHZ", 1)
    assert bus.read(0xffc) == 0
    assert bus.read("ID") == REGS["ID_VALUE"] and bus.read("FUSE_FMAX_KHZ") > 1
    assert len((tmp_path / "errors").read_text().splitlines()) == 3


def test_reset_ends_a_command_and_keeps_the_fuses(bus, tmp_path):
    fuse = bus.read("FUSE_FMAX_KHZ")
    bus.write("GATE", 99)
    bus.write("CMD", "CMD_PATH_RING")
    with socket.socket(socket.AF_UNIX) as monitor:
        monitor.connect(str(tmp_path / "monitor"))
        monitor.sendall(b"system_reset\n")
        wait_for("the reset", lambda: bus.read("GATE") != 99)
    bus.ask(f"clock_step {GATE_NS}")
    assert (bus.read("STATUS"), bus.read("RESULT"), bus.read("FUSE_FMAX_KHZ")) == (0, 0, fuse)
