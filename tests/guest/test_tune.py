# SPDX-License-Identifier: GPL-2.0-only
"""Run 'vfcal tune' on a chip that really fails, and see that the owner's data never suffers."""
import time

import pytest

from guest import wait_for
from machine import make_disk
from support.fleet_servers import samples
from support.guest_rig import DRIVER, KERNELS, STOCK, STOCK_UV, rail_uv, rails_uv, refusal
from support.tuning_rig import (DISK, METRICS, Bench, PowerCut, e2fsprogs, files_on, is_frozen,
                                least_uv, narrow_table, tunable)
from tuning import BRIEF, run_tune

OPTIONS = f"{BRIEF} --soak-seconds 1"
STEP_UV = 20000


def microvolts(row, name):
    return round(float(row[name]) * 1e6)


def test_a_tuning_outlasts_a_wrong_result_a_hang_and_a_power_cut(board, tmp_path):
    def misbehave():
        if bench.restarts:
            bench.guest.set("hang-share", 1)
        if (bench.hangs and not bench.power_cuts and bench.trial()
                and bench.guest.get("now-clock-mhz") == 1008
                and rail_uv(bench.guest) < stock_uv[1008000]):
            raise PowerCut

    stock_uv = narrow_table({1008000: 10000, 1296000: 0, 1416000: 90000}, STEP_UV)
    with Bench(tunable(board, tmp_path, stock_uv, power="axp806"), 1, hang_share=0) as bench:
        assert bench.tune(OPTIONS, misbehave) == 0, bench.said
        assert (bench.restarts, bench.hangs, bench.power_cuts) == (1, 1, 1), bench.said
        guest = bench.guest
        found = guest.vfcal("tune --show")
        for row, khz in zip(found[2:], list(stock_uv)[2:], strict=True):
            # The workloads miss some paths and half the droop, and a short trial a little more.
            assert -50000 < microvolts(row, "passed_v") - least_uv(khz) < STEP_UV
        assert microvolts(found[1], "passed_v") == stock_uv[1008000]

        top = guest.vfcal("apply")[-1]
        guest.set_frequency(1416000)
        assert least_uv(1416000) < rail_uv(guest) == microvolts(top, "target_v") < stock_uv[1416000]
        assert "passed" in guest.run("vfcal status --explain")
        metrics = samples(guest.run(f"cat {METRICS}"))
        assert metrics["vfcal_plan_in_force"] == 1 and metrics["vfcal_saved_ratio"] > 0
        assert metrics["vfcal_tuning_age_seconds"] >= 0 <= metrics["vfcal_retune_gain_volts"]
        record = guest.vfcal("history")[-1]
        assert float(record["saved_pct"]) == pytest.approx(100 * metrics["vfcal_saved_ratio"],
                                                           abs=0.1)
        assert float(guest.vfcal("export log")[-1]["temperature_c"]) == pytest.approx(40, abs=3)
        assert "<svg" in guest.run("vfcal report -o /tmp/report.html; cat /tmp/report.html")
        lasting = guest.vfcal("export overlay -o /tmp/chip.dtbo")[-1]
        assert rail_uv(guest) <= microvolts(lasting, "voltage_v") <= stock_uv[1416000]
        assert not guest.get("violations")

        # The watch on the disk can fail.
        guest.run(f"vfcal revert; echo ms 60000 opp 408000 900000 end >{DRIVER}/vfcal-cpu.0/trial")
        bench.check_no_write_in_trial()
        guest.run(f"touch {DISK}/more; sync")
        with pytest.raises(AssertionError, match="written in a trial"):
            bench.check_no_write_in_trial()


def test_the_check_of_the_disk_can_fail(tmp_path):
    disk = make_disk(tmp_path / "disk")
    files_on(disk)
    e2fsprogs("debugfs", "-w", "-R", "clri lost+found", disk)
    with pytest.raises(AssertionError, match="lost.found"):
        files_on(disk)


def until_in_trial(guest):
    guest.run("""(vfcal tune --yes --clock-loss 0 --trial-seconds 30 & echo $! >/tmp/pid
        wait $!; echo $? >/tmp/status) >/dev/null 2>&1 &""")
    wait_for("a trial", lambda: guest.get("in-trial") and guest.get("now-clock-mhz") == 1200)


@pytest.mark.soak
def test_an_owner_can_always_stop_a_tuning(board, tmp_path):
    with Bench(tunable(board, tmp_path, STOCK_UV), 1, hang_share=0) as bench:
        guest = bench.guest
        guest.run("modprobe -r sbsa_gwdt")
        assert "no hardware watchdog" in refusal(guest, "vfcal tune --yes")
        guest.run("modprobe sbsa_gwdt")
        for stop in "kill -TERM $(cat /tmp/pid)", "vfcal revert":
            until_in_trial(guest)
            guest.attempt(stop)
            assert guest.run("until cat /tmp/status; do sleep 1; done; rm /tmp/status") == "1"
            assert rails_uv(guest) == STOCK and not is_frozen(bench.machine.disk)
            assert guest.run("cat /sys/class/watchdog/watchdog0/state") == "inactive"

        # With its parent gone, the keeper restarts the board.
        until_in_trial(guest)
        assert guest.follow("kill -KILL $(cat /tmp/pid); sleep 100", print) is None
        assert is_frozen(bench.machine.disk) and rail_uv(guest) >= STOCK[0]
        bench.machine.arguments = "vfcal.off"
        bench.after_power_cut()
        for options in "--resume", "--yes":
            assert "vfcal.off" in refusal(bench.guest, f"vfcal tune {options}")
        assert bench.guest.get("trials") == 0


@pytest.mark.soak
def test_a_tuning_outlasts_a_crash_of_its_own(board, tmp_path):
    def after_reset():
        resets.append(is_frozen(bench.machine.disk))
        bench.check_disk()
        bench.guest.restart()
        bench.come_up()

    stock_uv, resets = narrow_table({1008000: 10000, 1200000: 10000}, 25000), []
    with Bench(tunable(board, tmp_path, stock_uv), 1, hang_share=0) as bench:
        guest = bench.guest
        crash = f"""{OPTIONS} 2>&1 >/dev/null & pid=$!
            until grep -q ^running {DRIVER}/vfcal-cpu.0/trial; do usleep 50000; done
            usleep 300000; kill -SEGV $pid; wait $pid"""
        run_tune(guest, crash, bench.said.append, after_reset)
        assert resets and all(resets) and not guest.get("violations")
        assert "is open" not in guest.attempt("vfcal tune --show").errors


@pytest.mark.soak
@pytest.mark.parametrize("seed", range(50))
def test_no_tuning_costs_the_owner_anything(board, tmp_path, seed):
    def cut_power_sometime():
        if not bench.guest.get("trials") or not waits_s:
            return
        cut.setdefault(len(waits_s), time.monotonic() + waits_s[-1])
        if time.monotonic() > cut[len(waits_s)]:
            waits_s.pop()
            raise PowerCut

    stock_uv = narrow_table({1008000: 10000, 1200000: 10000}, 25000)
    machine = tunable(board, tmp_path, stock_uv, kernel=KERNELS[seed % 2],
                      power=["supply", "tcs4525", "pwm"][seed % 3])
    with Bench(machine, seed, hang_share=[0, 0.2, 0.2, 0.5, 1][seed % 5]) as bench:
        waits_s, cut = [bench.random.uniform(0, 25) for _ in range(bench.random.randrange(3))], {}
        status = bench.tune(OPTIONS, cut_power_sometime)
        print(f"{bench.restarts} restarts, {bench.hangs} hangs, {bench.power_cuts} power cuts")
        # A power cut at stock or in the soak cannot be told from a failure there.
        assert status == 0 or bench.power_cuts, bench.said
        assert bench.restarts + bench.hangs <= len(stock_uv) + 1
        assert bench.restarts + bench.hangs + bench.power_cuts > 0
