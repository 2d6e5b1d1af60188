# SPDX-License-Identifier: GPL-2.0-only
"""Every released command, flag, column, setting, metric and binding property is still there."""
import re
import subprocess
import time

import numpy as np
import pytest

from board import compile_tree
from guest import wait_for
from support import EXAMPLES, RELEASE, TOP, refusal, rows, run, write_csv
from support.design_support import EXAMPLE, MAC, NOMINAL, SMALL, written
from support.fake_root import fake_root
from support.fleet_servers import Board, samples
from support.gates_oracle import random_suite
from support.release import STORED, missing, promised
from support.ring_year import DRIFT, year

N45 = EXAMPLES / "n45"
CHIP = N45 / "chips/typical.csv"
PROFILE = STORED / "profile.json"


def options_in_help(command):
    """{flag: (its letter, the name of its value)}. One table gives both help and parsing."""
    text = run(*command.split(), "--help", build=RELEASE).stdout.split("\nOptions:\n")[1]
    return {flag: (letter, value) for letter, flag, value in
            re.findall(r"^  (?:(-\w), )?(--[\w-]+)(?: (\S+))?", text, re.M)}


@pytest.mark.parametrize("command, flags", promised("flags").items(), ids=promised("flags"))
def test_flags(command, flags):
    options = options_in_help(command)
    assert not missing(flags, options)
    assert not missing(promised("letters").get(command, []),
                       (f"{letter}={flag}" for flag, (letter, _) in options.items()))


@pytest.mark.parametrize("subject, words", promised("choices").items(), ids=promised("choices"))
def test_choices(subject, words):
    command, flag = subject.rsplit(" ", 1)
    assert not missing(words, options_in_help(command)[flag][1].split("|"))


def short_scenario(folder):
    return write_csv(folder / "scenario.csv", [
        {"time_s": time_s, "temperature_c": 40, "frequency_mhz": 408} for time_s in (0, 60)])


def measured_dies(folder):
    rng = np.random.default_rng(1)
    suite = random_suite(folder, rng)
    return suite.options(suite.write(folder / "delays.csv",
                                     suite.measure(rng, suite.draw(rng, 3), 0.03)))


def operands(command, folder):
    """The least with which each command prints its table."""
    program, name = command.split()[:2]
    if program == "vfcal-design" and name in ("characterise", "identify"):
        dies = measured_dies(folder)
        if name == "characterise":
            return dies
        run(program, "enrol", "--registry", folder / "dies.json", *dies, build=RELEASE)
        return "--registry", folder / "dies.json", *dies
    if program == "vfcal-design" and name == "test-voltage":
        return MAC, "--liberty", NOMINAL, "--power-mw", 1, "--vth", 0.4, "--alpha", 1.3
    if program == "vfcal-design":
        return written(folder / "small.v", SMALL), *EXAMPLE
    return "--profile", PROFILE, *{
        "table": [N45 / "field.csv"],
        "bin": [N45 / "field.csv", "--bins", N45 / "bins.csv"],
        "aging": [N45 / "log.csv"],
        "sim": [CHIP, "--scenario", short_scenario(folder)],
    }.get(name, [f"--device=sim:{CHIP}", "--years=0"])


@pytest.mark.parametrize("command, columns", promised("columns").items(), ids=promised("columns"))
def test_columns(command, columns, tmp_path):
    table = rows(*command.split(), *operands(command, tmp_path), build=RELEASE)
    assert not missing(columns, table[0])


def test_both_exports(tmp_path):
    source = (STORED / "example.dts").read_text()
    tree = compile_tree(source, tmp_path / "board.dtb")
    opps = write_csv(tmp_path / "opp.csv", [
        {"frequency_mhz": int(hz) / 1e6, "voltage_v": int(uv) / 1e6}
        for hz, uv in re.findall(r"opp-hz.*?<(\d+)>;\s*opp-microvolt = <(\d+)", source)])
    device = f"--device=sim:{CHIP}", "--years=0", "--profile", PROFILE, "--opp", opps
    run("vfcal", "export", "overlay", *device, "--dtb", tree, "--wear-mv=0",
        "-o", tmp_path / "chip.dtbo", build=RELEASE)
    assert b"opp-microvolt" in (tmp_path / "chip.dtbo").read_bytes()
    assert not missing(["chip", "time", "voltage_v", "temperature_c", "delay_ps", "ro_path0_mhz"],
                       rows("vfcal", "export", "log", *device, build=RELEASE)[0])


def test_faults(tmp_path):
    """Each has its own second, as the device takes one fault at a time."""
    faults = [f"--fault={name}@{2 * i}s:{2 * i + 1}s"
              for i, name in enumerate(promised("faults")["vfcal sim"])]
    assert len(rows("vfcal", "sim", CHIP, *faults, "--profile", PROFILE, "--scenario",
                    short_scenario(tmp_path), build=RELEASE)) == 2


@pytest.mark.parametrize("section, settings", promised("settings").items(),
                         ids=promised("settings"))
def test_settings(section, settings, tmp_path):
    text = "\n".join([section, *settings]).replace("@PROFILE@", str(PROFILE))
    run("vfcald", "--check", "-c", written(tmp_path / "vfcal.conf", text), build=RELEASE)


def test_metrics_of_a_steered_board(tmp_path):
    board = Board(tmp_path, PROFILE)
    with board.daemon(RELEASE):
        found = board.await_sample("vfcal_plan_in_force", 1)
    assert not missing(promised("metrics")["a steered board"], found)
    info = re.search(r"^vfcal_info{(.*)}", board.metrics.read_text(), re.M)[1]
    assert not missing(promised("labels")["vfcal_info"], re.findall(r'(\w+)="', info))


def test_metrics_of_a_read_only_board():
    with fake_root() as root:
        metrics, readings = root.folder / "vfcal.prom", year(1, DRIFT, n=100)
        last_s, volts, degrees, mhz = readings.pop()
        root.put("ring", round(mhz * 1e6))
        root.zone(0, "cpu-thermal", round(degrees * 1000))
        root.regulator(0, "vdd_cpu", round(volts * 1e6))
        root.configure(f"ring_file = /ring\nvoltage_sensor = regulator:vdd_cpu\n"
                       f"[paths]\nmetrics_file = {metrics}")
        root.remember([(time_s - last_s + time.time() - 1.7e9, *rest)
                       for time_s, *rest in readings])
        with root.daemon():
            wait_for("a calibration", lambda: "ring_hertz" in metrics.read_text())
            assert not missing(promised("metrics")["a read-only board"],
                               samples(metrics.read_text()))


def schema_complaints(source, folder):
    """What dt-schema says of the monitor's node. It exits with 0 whatever it finds."""
    said = subprocess.run(["dt-validate", "-s", TOP / "dts/bindings",
                           compile_tree(source, folder / "tree.dtb")], check=True, text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT).stdout
    return [line for line in said.splitlines() if "monitor@" in line]


def test_the_released_tree_follows_the_binding(tmp_path):
    source = (STORED / "example.dts").read_text()
    node = re.search(r"monitor@.*?};", source, re.S)[0]
    assert not missing(promised("properties")["vfcal,monitor-v1"], re.findall(r"(\S+) =", node))
    assert not schema_complaints(source, tmp_path)


def test_these_checks_notice_a_name_that_is_gone(tmp_path):
    assert missing(["--lot", "--gone"], options_in_help("vfcal calibrate")) == ["--gone"]
    assert "gone_mv" in refusal("vfcald", "--check", "-c", written(
        tmp_path / "vfcal.conf", "[safety]\ngone_mv=1"), build=RELEASE)
    run("vfcal", "sim", CHIP, "--fault=gone@0s:1s", "--profile", PROFILE, "--scenario",
        short_scenario(tmp_path), build=RELEASE, status=2)
    source = (STORED / "example.dts").read_text().replace("vfcal,settling-", "vfcal,gone-")
    assert "vfcal,gone-time-us" in "".join(schema_complaints(source, tmp_path))
