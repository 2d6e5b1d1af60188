# SPDX-License-Identifier: GPL-2.0-only
"""Tune a guest whose state and whose owner's files are on ext4, and watch it from outside."""
import random
import shutil
import subprocess
from dataclasses import replace

from guest import Guest, wait_for
from machine import Machine, make_disk
from stage import replace_block
from support.guest_rig import CHIPS, rail_uv
from support.referee import Chip
from tuning import RESUME, run_tune

METRICS = "/run/vfcal.prom"
DISK = "/var/lib/vfcal"
LINE = "a line of the owner"
WRITER = f"(while usleep 300000; do echo {LINE} >>{DISK}/log; done) >/dev/null 2>&1 &"


class PowerCut(Exception):
    pass


def e2fsprogs(program, *arguments):
    return subprocess.run([f"/sbin/{program}", *arguments], capture_output=True)


def files_on(disk, *names):
    """Replay a copy's journal as a boot would, insist that fsck finds nothing, and read from it."""
    copy = shutil.copy(disk, disk.with_suffix(".copy"))
    e2fsprogs("e2fsck", "-y", "-E", "journal_only", copy)
    checked = e2fsprogs("e2fsck", "-fn", copy)
    assert checked.returncode == 0, checked.stdout.decode()
    return [e2fsprogs("debugfs", "-R", f"cat {name}", copy).stdout for name in names]


def is_frozen(disk):
    """Of a mounted ext4: only freezing clears this flag, and thawing sets it."""
    return b"needs_recovery" not in e2fsprogs("dumpe2fs", "-h", disk).stdout


def least_uv(khz):
    """What the referee wants for the new chip at 40 C."""
    row = {"age_years": 0.02, "temperature_c": 40, "frequency_mhz": khz / 1e3}
    return 1e6 * Chip(CHIPS / "typical.csv").least_v([row])[0]


def narrow_table(margins_uv, step_uv):
    """Little margin makes for few trials. The lowest OPP's voltage is the floor."""
    return {408000: 900000, **{khz: round((least_uv(khz) + margin_uv) / step_uv + 0.5) * step_uv
                               for khz, margin_uv in margins_uv.items()}}


def tunable(board, folder, stock_uv, **options):
    machine = Machine(replace(board, stock_uv=stock_uv), folder, fails=True, **options)
    replace_block(machine, "none")
    return machine


class Bench:
    """One board with one disk, through resets and power cuts."""

    def __init__(self, machine, seed, hang_share):
        self.machine, self.hang_share, self.random = machine, hang_share, random.Random(seed)
        self.files = {f"old{size}": self.random.randbytes(size) for size in (100, 5000, 300000)}
        (machine.folder / "files").mkdir()
        for name, data in self.files.items():
            (machine.folder / "files" / name).write_bytes(data)
        machine.disk = make_disk(machine.folder / "disk", machine.folder / "files")
        self.options, self.said = machine.options, []
        self.restarts = self.hangs = self.power_cuts = 0
        self.power_on()

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.guest.cut_power()
        self.power_cuts += 1
        if not error[0]:
            self.guest.check_console()
            self.check_disk()

    def power_on(self):
        self.machine.options = [*self.options, "-global",
                                f"vfcal-die.seed={self.random.getrandbits(32)}"]
        self.guest = Guest(self.machine, hang_share=self.hang_share)
        self.writes_in_trial, self.hangs_seen = {}, 0
        self.come_up()

    def come_up(self):
        guest = self.guest
        guest.run(f"printf '[paths]\\nmetrics_file = {METRICS}\\n' >>/etc/vfcal.conf")
        guest.start_daemon()
        for khz, uv in guest.board.stock_uv.items():
            guest.set_frequency(khz)
            wait_for(f"{khz} kHz", lambda: guest.get("now-clock-mhz") * 1000 == khz)
            assert uv - 100 <= rail_uv(guest) <= uv + 5000
        guest.run(WRITER)

    def check_disk(self):
        *found, log = files_on(self.machine.disk, *self.files, "log")
        assert found == list(self.files.values())
        # After any power cut, ext4 may show zeroes for an append that was never synced.
        lines = log.replace(b"\0", b"") if self.power_cuts else log
        assert set(lines.decode().splitlines()) <= {LINE}, log

    def trial(self):
        """The number of the trial that is running, or None."""
        number = self.guest.get("trials")
        return number if self.guest.get("in-trial") else None

    def check_no_write_in_trial(self):
        trial = self.trial()
        writes = self.guest.qmp("query-blockstats")[0]["stats"]["wr_operations"]
        if trial and trial == self.trial():
            assert self.writes_in_trial.setdefault(trial, writes) == writes, "written in a trial"

    def after_reset(self):
        hung = self.guest.get("hangs") - self.hangs_seen
        self.hangs_seen += hung
        self.hangs, self.restarts = self.hangs + hung, self.restarts + (not hung)
        assert hung or self.guest.get("wrong-results"), self.said
        assert is_frozen(self.machine.disk), "storage was thawed after a failure"
        self.check_disk()
        self.guest.restart()
        self.come_up()

    def after_power_cut(self):
        assert not self.guest.get("violations")
        self.guest.cut_power()
        self.power_cuts += 1
        self.check_disk()
        self.power_on()

    def tune(self, options, meanwhile=lambda: None):
        """Returns the last exit status. meanwhile() may raise PowerCut."""
        def watch():
            self.check_no_write_in_trial()
            meanwhile()

        name = f"new{len(self.files)}"
        self.guest.run(f"seq 5000 >{DISK}/{name}; sync")
        self.files[name] = "".join(f"{n}\n" for n in range(1, 5001)).encode()
        while True:
            try:
                result = run_tune(self.guest, options, self.said.append, self.after_reset, watch)
                break
            except PowerCut:
                self.after_power_cut()
                options = RESUME
        assert not self.guest.get("violations") and not self.guest.get("in-trial")
        assert "is open" not in self.guest.attempt("vfcal tune --show").errors
        return result.status
