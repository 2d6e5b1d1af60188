# SPDX-License-Identifier: GPL-2.0-only
"""Test vfcald's metrics and notifications, the alert rules and the dashboard."""
import json
import re
import socket
import stat
import subprocess
import time
from contextlib import ExitStack

import pytest

from guest import wait_for
from support import ENV, EXAMPLES, RELEASE, TOP, read_csv, rows, run
from support.fake_root import fake_root
from support.fleet_servers import ALERTS, Board, prometheus, query, samples, tool
from support.ring_year import DRIFT, year

RULE_TESTS = TOP / "tests/cli/fleet_alerts.yml"
OF_A_TUNING = ["vfcal_tuning_age_seconds", "vfcal_retune_gain_volts"]
pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def profile(tmp_path_factory):
    path = tmp_path_factory.mktemp("fleet") / "profile.json"
    run("vfcal", "fit", EXAMPLES / "n45/lot.csv", "-o", path, build=RELEASE)
    return path


def promtool(*args, text=None):
    done = subprocess.run([tool("promtool"), *args], input=text, capture_output=True, text=True)
    assert not done.returncode, done.stdout + done.stderr


def test_alert_rules():
    promtool("check", "rules", "--lint-fatal", ALERTS)
    promtool("test", "rules", RULE_TESTS)
    for name in re.findall(r"- alert: (\w+)", ALERTS.read_text()):
        assert f'alertname="{name}"' in RULE_TESTS.read_text()
        assert f"`{name}`" in (TOP / "docs/fleet.md").read_text()


def test_metrics_follow_the_board(profile, tmp_path):
    board = Board(tmp_path, profile, mode="monitor")
    stock_v = float(read_csv(EXAMPLES / "n45/opp.csv")[-1]["voltage_v"])
    with board.daemon(umask=0o077):
        found = board.await_sample("vfcal_calibrations_total", 1)
        assert found["vfcal_stock_volts"] == found["vfcal_target_volts"] == stock_v
        assert found["vfcal_plan_wanted"] == found["vfcal_saved_ratio"] == 0
        assert found["vfcal_calibration_timestamp_seconds"] == pytest.approx(time.time(), abs=60)
        assert found["vfcal_calibration_temperature_celsius"] == pytest.approx(40, abs=5)
        assert stat.S_IMODE(board.metrics.stat().st_mode) == 0o644
        promtool("check", "metrics", text=board.metrics.read_text())
        documented = re.findall(r"^\| `(vfcal_\w+)`", (TOP / "docs/fleet.md").read_text(), re.M)
        assert [*found, *OF_A_TUNING, "vfcal_aging_low_ratio", "vfcal_ring_hertz"] == documented

        # A reader that has the file open keeps a whole one, and a quiet board writes nothing.
        with open(board.metrics) as held:
            for _ in range(2):
                rows("vfcal", "status", "--config", board.config)
            assert samples(board.metrics.read_text()) == found
            assert board.metrics.samefile(f"/proc/self/fd/{held.fileno()}")
            top = rows("vfcal", "apply", "--config", board.config)[-1]
            applied = board.await_sample("vfcal_target_volts", float(top["target_v"]))
            assert samples(held.read()) == found
        assert applied["vfcal_plan_in_force"] == 1 and applied["vfcal_saved_ratio"] > 0.1
    stopped = samples(board.metrics.read_text())
    assert (stopped["vfcal_running"], stopped["vfcal_target_volts"]) == (0, stock_v)
    assert list(board.metrics.parent.iterdir()) == [board.metrics]


def test_a_missing_folder_is_told_once_and_stops_nothing(profile, tmp_path):
    board, log = Board(tmp_path, profile), tmp_path / "vfcald.log"
    board.metrics.parent.rmdir()
    with board.daemon():
        wait_for("the complaint", lambda: "cannot write metrics" in log.read_text())
        assert rows("vfcal", "calibrate", "--config", board.config)[0]["state"] == "plan"
        board.metrics.parent.mkdir()
        rows("vfcal", "status", "--config", board.config)
        board.await_sample("vfcal_plan_in_force", 1)
    assert log.read_text().count("cannot write metrics") == 1


def test_readiness_and_watchdog(profile, tmp_path):
    board = Board(tmp_path, profile, mode="monitor")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind("")
        manager.settimeout(30)
        env = dict(ENV, NOTIFY_SOCKET="@" + manager.getsockname()[1:].decode(),
                   WATCHDOG_USEC="200000")
        with board.daemon(env=env):
            assert manager.recv(4096) == b"READY=1"
            # Nothing else would wake the daemon for a minute.
            for _ in range(5):
                assert manager.recv(4096).startswith(b"WATCHDOG=1\nSTATUS=sim: stock")
        while not manager.recv(4096).startswith(b"STOPPING=1"):
            pass


def test_prometheus_raises_alerts_and_fills_the_dashboard(profile, tmp_path):
    boards = {name: Board(tmp_path / name, profile, name) for name in ("fast", "typical", "slow")}
    boards["watched"] = Board(tmp_path / "watched", profile, mode="monitor")
    boards["sagging"] = Board(tmp_path / "sagging", profile, "slow",
                              extra="[safety]\ndroop_mv = 150")
    boards["broken"] = Board(tmp_path / "broken", tmp_path / "lost.json")
    with ExitStack() as stack:
        targets = {}
        for name, board in boards.items():
            stack.enter_context(board.daemon(RELEASE))
            targets[name] = stack.enter_context(board.exporter()).address
            board.await_sample("vfcal_plan_in_force", name not in ("watched", "broken"))
        server = stack.enter_context(prometheus(tmp_path, targets, "1s"))

        def alerts():
            return {(row["metric"]["instance"], row["metric"]["alertname"],
                     row["metric"]["alertstate"]) for row in query(server, "ALERTS")}

        expected = {("sagging", "VfcalNeedsMoreThanStock", "firing"),
                    ("sagging", "VfcalMarginLow", "pending"),
                    ("broken", "VfcalFellBackToStock", "pending"),
                    ("broken", "VfcalCalibrationStale", "pending")}
        wait_for("the median", lambda: query(server, "job_domain:vfcal_wear_volts:median"))
        wait_for("the alerts", lambda: alerts() >= expected)
        assert alerts() == expected
        assert not query(server, "node_textfile_scrape_error > 0")

        panels = json.loads((TOP / "packaging/dashboard.json").read_text())["panels"]
        answers = {}
        for panel in panels:
            for target in panel["targets"]:
                found = query(server,
                              target["expr"].replace("$job", "boards").replace("$board", "slow"))
                assert found, target["expr"]
                answers[panel["title"]] = float(found[0]["value"][1])
        counts = {"Domains": 6, "On calibrated voltages": 4, "Fell back to stock": 1,
                  "Need more than stock": 1, "Overdue": 1}
        assert {title: answers[title] for title in counts} == counts


def test_a_board_that_is_only_read_tells_its_drift():
    with fake_root() as root:
        metrics, readings = root.folder / "vfcal.prom", year(1, DRIFT, n=400)
        _, volts, degrees, mhz = readings[-1]
        root.put("ring", round(mhz * 1e6))
        root.zone(0, "cpu-thermal", round(degrees * 1000))
        root.regulator(0, "vdd_cpu", round(volts * 1e6))
        root.configure(f"ring_file = /ring\nvoltage_sensor = regulator:vdd_cpu\n"
                       f"[paths]\nmetrics_file = {metrics}")
        # The year ends now, with the reading that the daemon takes.
        root.remember([(time_s - readings[-1][0] + time.time() - 1.7e9, *rest)
                       for time_s, *rest in readings[:-1]])
        with root.daemon():
            wait_for("a calibration", lambda: "ring_hertz" in metrics.read_text())
            page = root.run("report", "-o-").stdout
        promtool("check", "metrics", text=metrics.read_text())
        found = samples(metrics.read_text())
    assert found["vfcal_ring_hertz"] == pytest.approx(mhz * 1e6)
    assert 0 < found["vfcal_aging_low_ratio"] < found["vfcal_aging_ratio"]
    assert found["vfcal_aging_ratio"] == pytest.approx(DRIFT, rel=0.4)
    assert not {"vfcal_stock_volts", "vfcal_margin_volts", "vfcal_saved_ratio"} & set(found)
    assert re.findall("<figcaption>(.*?)<", page) == [
        "Ring against voltage", "Raw and corrected delay", "Aging and its forecast"]
