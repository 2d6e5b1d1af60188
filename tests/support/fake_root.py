# SPDX-License-Identifier: GPL-2.0-only
"""Build a fake root for the read-only back ends, with files as the kernel words them."""
import ctypes
import os
import sqlite3
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import support
from support.raspberry_firmware import Firmware

SERIAL = "10000000abcdef01"


class Root:
    def __init__(self, folder):
        self.folder, self.path = folder, folder / "root[1]"
        self.path.mkdir()
        self.options, self.firmware = {}, None
        self.config, self.history = folder / "conf", folder / "state/history.db"
        self.put("sys/firmware/devicetree/base/serial-number", SERIAL + "\0")
        self.configure()

    def configure(self, text=""):
        self.config.write_text(f"[paths]\nstate_dir = {self.folder}/state\n"
                               f"run_dir = {self.folder}/run\n"
                               f"[board]\nroot = {self.path}\n{text}\n")

    def put(self, name, text=""):
        path = self.path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(str(text))
        return path

    def fill(self, folder, **files):
        for name, text in files.items():
            self.put(f"{folder}/{name}", f"{text}\n")

    def zone(self, number, name, millidegrees):
        self.fill(f"sys/class/thermal/thermal_zone{number}", type=name, temp=millidegrees)

    def regulator(self, number, name, microvolts, *consumers):
        self.fill(f"sys/class/regulator/regulator.{number}", name=name, microvolts=microvolts,
                  **dict.fromkeys(consumers, ""))

    def pvtm(self, name, line):
        return self.put(f"sys/kernel/debug/pvtm/{name}/value", line + "\n")

    def amlogic(self, **hz):
        self.fill("sys/kernel/debug/meson-clk-msr/clks",
                  **{name: f"{value}\t+/-3125Hz" for name, value in hz.items()})

    def device(self, name, hwmon=(), **files):
        """One of vfcal.ko's, with the files that each has."""
        folder = f"sys/bus/platform/drivers/vfcal/{name}"
        self.fill(folder, **{"steerable": 0, "cpus": "", "thermometer": "none", **files})
        self.fill(folder + "/hwmon/hwmon2", **dict(hwmon))

    def opps(self, cpu, uv_by_mhz):
        for mhz, uv in uv_by_mhz.items():
            folder = f"sys/kernel/debug/opp/cpu{cpu}/opp:{mhz}000000"
            self.fill(folder, available="Y", turbo="N", rate_hz=mhz * 10**6)
            self.fill(folder + "/supply-0", u_volt_target=uv)

    def be_raspberry(self):
        self.put("dev/vcio")
        self.firmware = Firmware()
        self.options = {"preexec_fn": self.firmware.attach}
        return self.firmware

    def contents(self):
        return {path: (path.read_bytes(), path.stat().st_mtime_ns)
                for path in self.path.rglob("*") if path.is_file()}

    def run(self, *args, **options):
        return support.run("vfcal", *args, "--config", self.config, **self.options, **options)

    def rows(self, *args, **options):
        return support.rows("vfcal", *args, "--config", self.config, **self.options, **options)

    def refusal(self, *args, **options):
        return support.refusal("vfcal", *args, "--config", self.config, **self.options, **options)

    def findings(self, section, *args, **options):
        return "\n".join(f"{row['subject']}: {row['detail']}"
                         for row in self.rows("doctor", *args, **options)
                         if row["section"] == section)

    @contextmanager
    def daemon(self):
        process = subprocess.Popen([support.CHECKED / "vfcald", "--config", self.config],
                                   env=support.ENV, stderr=subprocess.PIPE, **self.options)
        try:
            self.wait(lambda row: row["daemon"] == "running")
            yield
        finally:
            process.terminate()
            errors = process.communicate()[1]
        assert process.returncode == 0, errors

    def wait(self, wanted):
        ends = time.monotonic() + 60
        while not wanted(row := self.rows("status")[0]):
            assert time.monotonic() < ends, row
            time.sleep(0.05)
        return row

    def remember(self, readings):
        """Make (seconds, volts, degrees, MHz) the history, as if vfcald had taken them."""
        chip = self.rows("calibrate")[0]["chip"]
        with sqlite3.connect(self.history) as base:
            base.executescript("DELETE FROM reading; DELETE FROM calibration")
            for number, (time_s, volts, degrees, mhz) in enumerate(readings, 1):
                base.execute("INSERT INTO calibration (id, chip, time_s, watched_s, voltage_v, "
                             "temperature_c) VALUES (?, ?, ?, ?, ?, ?)",
                             (number, chip, 1.7e9 + time_s, time_s, volts, degrees))
                base.execute("INSERT INTO reading VALUES (?, 'ro_path0_mhz', ?)", (number, mhz))
        base.close()


@contextmanager
def fake_root():
    """Not under pytest's own folder, whose path can be too long for a socket."""
    with tempfile.TemporaryDirectory() as folder:
        root = Root(Path(folder))
        yield root
        if root.firmware:
            root.firmware.close()


def as_a_user():
    """For preexec_fn: root gives up the capabilities that pass over a file's mode."""
    for capability in (1, 2) if os.geteuid() == 0 else ():
        ctypes.CDLL(None).prctl(24, capability, 0, 0, 0)  # PR_CAPBSET_DROP
