# SPDX-License-Identifier: GPL-2.0-only
"""Run commands in a guest, and control its emulated die from outside."""
import contextlib
import json
import queue
import re
import socket
import subprocess
import threading
import time
from dataclasses import dataclass
from functools import partial
from typing import Any, Callable, TypeVar

from board import Failure, table_of
from machine import Machine, quoted

T = TypeVar("T")
PATIENCE_S = 120.0
RAMP_LEAD_S = 0.3
RAMP_PATIENCE_S = 600.0
DEVICE = "/sys/bus/platform/devices/b000000.monitor"
POLICY = "/sys/devices/system/cpu/cpufreq/policy0"
BANNER = "Booting Linux on"
TROUBLE = re.compile(r"^.*(WARNING:|BUG:|Oops|Kernel panic|Call trace|blocked for more).*$", re.M)


@dataclass
class Result:
    output: str
    status: int
    errors: str


def result_of(reply: bytes) -> Result:
    output, status, errors = reply.decode(errors="replace").split("\x1e")[:3]
    return Result(output, int(status), errors)


def wait_for(what: str, look: Callable[[], T], timeout_s: float = PATIENCE_S) -> T:
    ends = time.monotonic() + timeout_s
    while not (found := look()):
        if time.monotonic() > ends:
            raise Failure(f"timed out waiting for {what}")
        time.sleep(0.05)
    return found


class Guest:
    """Leaving its `with` block ends the guest, and fails if its kernel has complained."""

    def __init__(self, machine: Machine, **die: float):
        self.machine = machine
        self.board = machine.board
        self.boots, self.console_excused = 1, 0
        self.channel, their_channel = socket.socketpair()
        control, their_control = socket.socketpair()
        control.settimeout(PATIENCE_S)
        with their_channel, their_control, control, open(machine.folder / "qemu.log", "w") as log:
            self.control = control.makefile("rw")
            self.process = subprocess.Popen(
                ["setpriv", "--pdeathsig", "KILL", *machine.command(), "-S", "-no-shutdown",
                 "-chardev", f"file,id=console,path={quoted(machine.folder / 'console.log')}",
                 "-chardev", f"socket,id=channel,fd={their_channel.fileno()}",
                 "-chardev", f"socket,id=control,fd={their_control.fileno()}",
                 "-serial", "chardev:console", "-serial", "chardev:channel",
                 "-mon", "control,mode=control"],
                pass_fds=[their_channel.fileno(), their_control.fileno()],
                stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        self.incoming: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self.listener = threading.Thread(target=self.listen, daemon=True)
        self.listener.start()
        try:
            self.boot(die)
        except BaseException:
            self.cut_power()
            raise

    def listen(self) -> None:
        """QEMU stands still, and answers no QMP, while its serial port's socket is full."""
        with contextlib.suppress(OSError):
            while more := self.channel.recv(65536):
                self.incoming.put(more)

    def read(self, timeout_s: float) -> bytes:
        try:
            return self.incoming.get(timeout=timeout_s)
        except queue.Empty:
            if not self.listener.is_alive():
                raise self.gone() from None
            return b""

    def boot(self, die: dict[str, float]) -> None:
        self.qmp("qmp_capabilities")
        self.set("temperature-c-per-s", 1e6)
        for name, value in {"temperature_c": self.board.nominal_c, **die}.items():
            self.set(name.replace("_", "-"), value)
        self.qmp("cont")
        self.receive(PATIENCE_S)
        self.set("temperature-c-per-s", 5)

    def allow_reboot(self) -> None:
        """From now a reset boots the guest again, as on a board, and does not stop it."""
        self.qmp("set-action", reboot="reset")

    def await_boot(self) -> None:
        """After send() has caused a reset. What the old kernel said as it died is excused."""
        self.boots += 1
        wait_for("the next boot", lambda: self.console().count(BANNER) >= self.boots)
        self.console_excused = self.console().rindex(BANNER)
        self.receive(PATIENCE_S)

    def follow(self, script: str, hear: Callable[[str], object],
               meanwhile: Callable[[], object] = lambda: None) -> Result | None:
        """Pass on each line of output as it comes. None: the board has reset; call restart()."""
        ends, data = time.monotonic() + PATIENCE_S, b""
        self.send(script)
        while data.count(b"\x1e") < 3:
            if self.incoming.empty():
                meanwhile()
            if more := self.read(0.1):
                ends, data = time.monotonic() + PATIENCE_S, data + more
                while b"\n" in data.split(b"\x1e")[0]:
                    line, data = data.split(b"\n", 1)
                    hear(line.decode(errors="replace"))
            elif self.is_stopped():
                return None
            elif time.monotonic() > ends:
                raise self.hung()
        return result_of(data)

    def is_stopped(self) -> bool:
        """Without allow_reboot(), a reset stops the machine just as it was."""
        return bool(self.qmp("query-status")["status"] == "shutdown")

    def restart(self) -> None:
        """Carry out the reset at which the machine has stopped."""
        self.allow_reboot()
        self.qmp("system_reset")
        wait_for("the reset", lambda: not self.is_stopped())
        self.qmp("set-action", reboot="shutdown")
        self.qmp("cont")
        self.await_boot()

    def __enter__(self) -> "Guest":
        return self

    def __exit__(self, *error: object) -> None:
        self.cut_power()
        if not error[0]:
            self.check_console()

    def cut_power(self) -> None:
        self.process.kill()
        self.process.wait()
        self.listener.join()
        self.channel.close()

    def console(self) -> str:
        return (self.machine.folder / "console.log").read_text(errors="replace")

    def check_console(self) -> None:
        if found := TROUBLE.search(self.console(), self.console_excused):
            raise Failure(f"the guest's kernel said: {found.group().strip()}; "
                          f"see {self.machine.folder / 'console.log'}")

    def gone(self) -> Failure:
        return Failure("QEMU ended: " + (self.machine.folder / "qemu.log").read_text().strip())

    def hung(self) -> Failure:
        return Failure(f"the guest hangs; see {self.machine.folder / 'console.log'}")

    def qmp(self, command: str, **arguments: object) -> Any:
        try:
            print(json.dumps({"execute": command, "arguments": arguments}), file=self.control,
                  flush=True)
            for line in self.control:
                reply = json.loads(line)
                if "error" in reply:
                    raise Failure(reply["error"]["desc"])
                if "return" in reply:
                    return reply["return"]
        except OSError:
            pass
        raise self.gone()

    def get(self, name: str, path: str = "/machine/die0") -> Any:
        return self.qmp("qom-get", path=path, property=name)

    def set(self, name: str, value: object, path: str = "/machine/die0") -> None:
        self.qmp("qom-set", path=path, property=name, value=value)

    def receive(self, timeout_s: float) -> Result:
        ends, data = time.monotonic() + timeout_s, b""
        while data.count(b"\x1e") < 3:
            if more := self.read(0.5):
                data += more
                continue
            self.check_console()
            if time.monotonic() > ends:
                raise self.hung()
        return result_of(data)

    def send(self, script: str) -> None:
        self.channel.sendall(script.replace("\\", "\\\\").replace("\n", "\\n").encode() + b"\n")

    def attempt(self, script: str, timeout_s: float = PATIENCE_S) -> Result:
        self.send(script)
        return self.receive(timeout_s)

    def run(self, script: str, timeout_s: float = PATIENCE_S) -> str:
        result = self.attempt(script, timeout_s)
        if result.status:
            raise Failure(f"'{script}' failed in the guest: {result.errors.strip()}")
        return result.output.rstrip("\n")

    def vfcal(self, arguments: str) -> list[dict[str, str]]:
        return table_of(self.run(f"vfcal {arguments} --format csv"))

    def start_daemon(self) -> None:
        self.run("""vfcald >>/tmp/vfcald.log 2>&1 &
            echo $! >/run/vfcald.pid
            until vfcal status --format csv 2>/dev/null | grep -q ,running,; do
                kill -0 $! 2>/dev/null || { tail -n 1 /tmp/vfcald.log >&2; exit 1; }
                usleep 50000
            done""")

    def set_frequency(self, khz: int) -> None:
        self.run(f"echo userspace >{POLICY}/scaling_governor; "
                 f"echo {khz} >{POLICY}/scaling_setspeed")

    def reach_temperature(self, temperature_c: float, c_per_s: float = 5,
                          meanwhile: Callable[[], object] | None = None) -> None:
        """
        The die's time is the host's, and goes on while a busy host holds the guest up. So the ramp
        is let run only a little past the guest's last answer. meanwhile() must wait for one.
        """
        def arrived() -> bool:
            (meanwhile or partial(self.run, ":"))()
            now_c, lead_c = float(self.get("now-temperature-c")), c_per_s * RAMP_LEAD_S
            self.set("temperature-c", min(max(temperature_c, now_c - lead_c), now_c + lead_c))
            return now_c == temperature_c

        self.set("temperature-c-per-s", c_per_s)
        wait_for(f"{temperature_c} C", arrived, RAMP_PATIENCE_S)
