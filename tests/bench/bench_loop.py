# SPDX-License-Identifier: GPL-2.0-only
"""Measure the closed loop's figures in docs/safety.md. Exits with 1 if one misses its target."""
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

TOP = Path(__file__).resolve().parents[2]
sys.path[:0] = [str(TOP / "tests"), str(TOP / "qemu")]

from board import make_board  # noqa: E402
from guest import DEVICE, Guest  # noqa: E402
from machine import Machine  # noqa: E402
from support import EXAMPLES, RELEASE, SHARED, cpu_s_of, read_csv, rows, run  # noqa: E402
from support.referee import Chip, column, stock_v  # noqa: E402

LOT = SHARED / "lots/n45" if (SHARED / "lots/n45").exists() else EXAMPLES / "n45"
CHIPS = sorted((LOT / "chips").iterdir())
SCENARIOS = EXAMPLES / "scenarios"
N_BINS = 8
IDLE_S = 60
SAMPLE_OWN_KB = "while read name kb _; do [ $name = RssAnon: ] && echo $kb; done </proc/$!/status"
missed = []


def report(name, value, holds=True):
    print(f"| {name} | {value} |{'' if holds else ' MISSED'}", flush=True)
    if not holds:
        missed.append(name)


def simulate(chip, profile, scenario, *options):
    return rows("vfcal", "sim", chip, "--profile", profile, "--scenario",
                SCENARIOS / f"{scenario}.csv", *options, build=RELEASE)


def speed_bins():
    """The least nominal Fmax of each equal share of the lot, and its voltage for each OPP.

    A bin gets stock, less what its worst chip needs less than the lot's worst, each at its worst
    temperature. So every bin keeps stock's own allowance for wear and droop.
    """
    opps, curves = read_csv(LOT / "opp.csv"), {}
    for row in read_csv(LOT / "lot.csv"):
        curves.setdefault(row["chip"], {}).setdefault(float(row["temperature_c"]), []).append(
            (float(row["voltage_v"]), np.log(float(row["fmax_mhz"]))))
    chips = []
    for by_c in curves.values():
        needs = [np.polyval(np.polyfit(*np.array(curve).T[::-1], 3),
                            np.log(column(opps, "frequency_mhz"))) for curve in by_c.values()]
        chips.append([np.exp(np.interp(1.1, *np.array(sorted(by_c[40])).T)), *np.max(needs, 0)])
    chips = np.array(sorted(chips))
    return [(share[0, 0], dict(zip(column(opps, "frequency_mhz"), column(opps, "voltage_v")
                                   + share[:, 1:].max(0) - chips[:, 1:].max(0))))
            for share in np.array_split(chips, N_BINS)]


def margin_won(profile):
    bins, lives = speed_bins(), []
    for path in CHIPS:
        chip, trace = Chip(path), simulate(path, profile, "lifetime")
        stock, least = stock_v(trace, LOT / "opp.csv"), chip.least_v(trace)
        table = [bins[0][1], *(volts for mhz, volts in bins if chip.fmax_mhz(0, 40, 1.1) >= mhz)]
        binned = np.array([table[-1][mhz] for mhz in column(trace, "frequency_mhz")])
        lives.append([stock, least, binned, column(trace, "voltage_v")])
    stock, least, binned, ours = np.hstack(lives)
    guard_v = max(0, (least - binned).max())

    def won_pct(voltage_v):
        return 100 * (stock - voltage_v).sum() / (stock - least).sum()
    report("Margin won by stock", f"{won_pct(stock):.0f} %")
    report(f"Margin won by {N_BINS} speed bins, made safe with {1e3 * guard_v:.0f} mV more",
           f"{won_pct(np.minimum(stock, binned + guard_v)):.1f} %")
    report("Margin won by vfcal", f"{won_pct(ours):.1f} %", won_pct(ours) >= 74)


def all_lives(profile):
    """A violation fails the command, and so the benchmark."""
    lives = [simulate(chip, profile, scenario, "--summary", "--rail-error-mv", mv, "--seed", i)[0]
             for i, chip in enumerate(CHIPS) for scenario in ("lifetime", "shock")
             for mv in (-15, 0, 15)]
    report(f"Violations in {len(lives)} lives", int(column(lives, "violations").sum()))
    report("Least margin in them", f"{column(lives, 'least_margin_mv').min():.1f} mV")
    park_ms = column(lives, "longest_park_ms").max()
    report("Longest stay at the lowest OPP, in device time", f"{park_ms:.1f} ms", park_ms <= 20)


def speed(profile):
    life_s, (life,) = cpu_s_of(simulate, CHIPS[0], profile, "lifetime", "--summary")
    hours_s, _ = cpu_s_of(simulate, CHIPS[0], profile, "shock", "--summary")
    report("CPU time for ten years", f"{life_s:.2f} s, {life_s / hours_s:.0f} times that for two "
           "hours", life_s < 2)
    report("Calibrations and state writes in them",
           f"{life['calibrations']}, {life['state_writes']}")


def idle_daemon(folder):
    with Guest(Machine(make_board(CHIPS[0], LOT / "lot.csv", folder), folder)) as guest:
        def figure(name):
            return int(re.search(rf"^{name}:\s+(\d+)", guest.run(
                "cat /proc/$(cat /run/vfcald.pid)/status"), re.M).group(1))

        def wakes():
            return np.array([figure("voluntary_ctxt_switches"),
                             int(guest.run(f"cat {DEVICE}/wakeups"))])

        # The kernel keeps no peak of RssAnon, so it is sampled through the first calibrations.
        guest.run(f"""vfcald >/tmp/vfcald.log 2>&1 &
            echo $! >/run/vfcald.pid
            (until [ -e /tmp/settled ]; do {SAMPLE_OWN_KB}; usleep 10000; done) >/tmp/own 2>&1 &
            until grep -q plan: /tmp/vfcald.log; do usleep 200000; done""")
        guest.vfcal("calibrate")
        peak_kb = int(guest.run("touch /tmp/settled; sort -n /tmp/own | tail -n 1"))
        time.sleep(2)
        before = wakes()
        time.sleep(IDLE_S)
        ours, drivers = wakes() - before
        own_kb, all_kb = figure("RssAnon"), figure("VmHWM")
    report(f"Wake-ups in {IDLE_S} s under a plan, in the guest",
           f"vfcald {ours}, the driver {drivers}", ours <= IDLE_S / 10)
    own_mb, peak_mb, all_mb = (kb * 1024 / 1e6 for kb in (own_kb, max(own_kb, peak_kb), all_kb))
    report("vfcald's own memory (RssAnon)", f"{own_mb:.1f} MB idle, {peak_mb:.1f} at its sampled "
           f"peak; with shared libraries, {all_mb:.1f} at most", own_mb < 6)


def demos(folder):
    saved, seconds = {}, []
    for chip in CHIPS:
        start = time.monotonic()
        subprocess.run([sys.executable, TOP / "qemu/demo.py", "--chip", chip, "--lot",
                        LOT / "lot.csv", "--output", folder], check=True, capture_output=True)
        seconds.append(time.monotonic() - start)
        new = [row for row in read_csv(folder / "trace.csv")
               if float(row["age_years"]) == 0.02 and float(row["temperature_c"]) == 40]
        ratios = column(new, "voltage_v") / stock_v(new, LOT / "opp.csv")
        speeds = column(new, "frequency_mhz")
        saved[chip.stem] = np.mean([1 - ratios[speeds == mhz].min() ** 2 for mhz in set(speeds)])
    mean = np.mean(list(saved.values()))
    report(f"Demo on {len(CHIPS)} chips, none with a violation: V² saved when new, at 40 °C",
           f"{100 * mean:.1f} % (slow {100 * saved['slow']:.1f}, fast {100 * saved['fast']:.1f})",
           mean >= 0.12 and saved["fast"] > saved["slow"])
    report("A demo takes", f"{np.median(seconds):.0f} s")


def main():
    subprocess.run(["make", "-s", "guest", "KERNELS=6.1"], cwd=TOP, check=True)
    print(f"\n| Closed loop, {len(CHIPS)} chips | Result |\n| --- | --- |")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        profile = folder / "lot.json"
        run("vfcal", "fit", LOT / "lot.csv", "-o", profile, build=RELEASE)
        margin_won(profile)
        all_lives(profile)
        speed(profile)
        idle_daemon(folder)
        demos(folder)
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main())
