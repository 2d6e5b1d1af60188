# SPDX-License-Identifier: GPL-2.0-only
"""Test each kind of device that vfcal.ko makes, on a fake root, where nothing is ever steered."""
import os
import subprocess
import threading

import pytest

from support import EXAMPLES, RELEASE, read_csv, run
from support.fake_root import SERIAL, fake_root
from support.fleet_servers import samples

N45 = EXAMPLES / "n45"
REFUSAL = "coupled: the regulator is coupled to another; export an overlay"
# With these, a count is in kHz.
GATE = {"ref_hz": 24000000, "gate_cycles": 24000}
PVTM = {"monitor": "pvtm", "rings": "3 0", "path_counts": "91000 0 120500", **GATE}
NO_DOMAIN = {"refusal": "no-domain: it has no CPUs; give its node cpus"}


def table(stock_uv, **files):
    n = len(stock_uv)
    return {"cpus": "0-3", "opp_khz": " ".join(str(100000 * (i + 1)) for i in range(n)),
            "stock_uv": " ".join(map(str, stock_uv)), "opp_turbo": " ".join("0" * n),
            "floor_uv": stock_uv[0], "ceiling_uv": stock_uv[-1], "rail_uv": stock_uv[0],
            "rail_voltages_uv": "600000 1100000 10000\n1120000 1520000 20000", "cause": "none",
            "clock_khz": 100000, "refusal": REFUSAL, **files}


@pytest.fixture
def root():
    with fake_root() as made:
        yield made


@pytest.fixture(scope="module")
def profile(tmp_path_factory):
    path = tmp_path_factory.mktemp("lot") / "profile.json"
    run("vfcal", "fit", N45 / "lot.csv", "-o", path, build=RELEASE)
    return path


def lot_chip():
    rows = read_csv(N45 / "lot.csv")
    return {(float(row["voltage_v"]), float(row["temperature_c"])): row for row in rows
            if row["chip"] == rows[0]["chip"]}


def counts(row, kind):
    return " ".join(str(round(1e3 * float(mhz))) for name, mhz in row.items() if kind in name)


def block(root, at, fused=(1.1, 40), **files):
    """A chip of the example lot, with no self-test."""
    now, new = lot_chip()[at], lot_chip()[fused]
    root.device("block", {"temp1_input": round(1e3 * at[1])}, monitor="block", **GATE,
                thermometer="monitor", path_counts=counts(now, "ro_path"),
                tv_counts=counts(now, "_tv"), **files)
    root.fill("sys/bus/platform/drivers/vfcal/block/fuses", chip_id="00000000000000a1",
              nominal_uv=round(1e6 * fused[0]), nominal_mc=1000 * fused[1], gate_cycles=24000,
              fmax_khz=round(1e3 * float(new["fmax_mhz"])), delay_ps=0,
              path_counts=counts(new, "ro_path"), tv_counts=counts(new, "_tv"))


def test_a_monitor_with_no_domain_is_read_and_logged(root):
    root.device("pvtm", {"in0_input": 900}, **PVTM, **NO_DOMAIN)
    assert list(root.rows("measure")[0].values()) == [f"{SERIAL}-pvtm", "0.90000", "", "91", "",
                                                      "120.5"]
    status = root.rows("calibrate")[0]
    assert (status["state"], status["cause"], status["alarm"]) == ("read-only",
                                                                   NO_DOMAIN["refusal"], "0")
    assert root.rows("export", "log")[0]["ro_path2_mhz"] == "120.5"
    assert float(root.rows("table")[0]["ring_mhz"]) == pytest.approx((91 * 120.5) ** 0.5)
    assert len(root.rows("aging")) == len(root.rows("history")) == 1
    assert NO_DOMAIN["refusal"] in root.refusal("apply")


def test_configured_sensors_stand_in_for_those_that_a_device_lacks(root):
    root.device("pvtm", **PVTM, **NO_DOMAIN)
    root.zone(0, "soc", 52000)
    root.regulator(1, "vdd", 825000)
    root.configure("temperature_sensor = thermal:soc\nvoltage_sensor = regulator:vdd")
    row = root.rows("measure")[0]
    assert (float(row["voltage_v"]), float(row["temperature_c"])) == (0.825, 52)


@pytest.mark.parametrize("files", [NO_DOMAIN, table([1000000, 1200000])], ids=["alone", "refused"])
def test_a_block_that_steers_nothing_still_gives_its_table(root, profile, files):
    block(root, (1.0, 40), **files)
    root.configure(f"[calibration]\nmode = apply\nprofile = {profile}")
    truth = lot_chip()
    for row in root.rows("table"):
        fmax_mhz = float(truth[float(row["voltage_v"]), float(row["temperature_c"])]["fmax_mhz"])
        assert float(row["safe_mhz"]) < fmax_mhz == pytest.approx(float(row["fmax_mhz"]), rel=0.1)
    status = root.rows("calibrate")[0]
    assert (status["cause"], status["alarm"], status["aging_ps"]) == (files["refusal"], "0", "")
    assert "delay_ps" not in root.rows("measure")[0]
    assert "Fmax against voltage" in root.run("report", "-o", "-").stdout
    assert "vfcal table" in root.findings("can") and "vfcal apply" not in root.findings("can")
    assert files["refusal"] in root.findings("lacks") and "no self-test" in root.findings("lacks")


def test_a_block_is_not_believed_while_the_clock_changes(root):
    """The rail reads the same before and after: it has been away and back."""
    block(root, (1.0, 40), **table([1000000, 1200000]))
    changes = root.put("sys/devices/system/cpu/cpu0/cpufreq/stats/total_trans", 7)
    assert root.rows("measure")
    changes.unlink()
    os.mkfifo(changes)
    count = f"trap '' PIPE; while :; do echo $((n += 1)) >'{changes}'; sleep 0.01; done"
    with subprocess.Popen(["sh", "-c", count], stderr=subprocess.DEVNULL) as governor:
        try:
            assert "the clock keeps changing" in root.refusal("measure")
        finally:
            governor.kill()


def test_a_domain_with_no_monitor_rests_with_no_alarm_and_no_stale_calibration(root):
    root.device("cpu", monitor="none", **table([900000] * 24))
    root.configure(f"[paths]\nmetrics_file = {root.folder}/metrics\n[calibration]\nmode = apply")
    for command in "measure", "table", "aging", "history", "export log":
        assert "no monitor" in root.refusal(*command.split())
    assert REFUSAL in root.run("report", "-o", "-").stdout
    with root.daemon():
        status = root.rows("status")
        assert (len(status), status[0]["alarm"], status[0]["next_s"]) == (24, "0", "")
        screen = root.run("status").stdout.splitlines()
    assert len(screen) <= 24 and screen[-1].split()[0] == "2400"
    metrics = samples((root.folder / "metrics").read_text())
    assert (metrics["vfcal_fault"], metrics["vfcal_plan_wanted"]) == (0, 0)
    assert "vfcal_calibration_timestamp_seconds" not in metrics


def test_one_devices_trouble_hides_no_other(root):
    root.device("a-garbled", **{**PVTM, "rings": "many"})
    root.device("b-bare", monitor="none", **table([900000]))
    root.device("c-good", **PVTM, **NO_DOMAIN)
    done = root.run("measure", "--format", "csv")
    assert f"{SERIAL}-c-good," in done.stdout
    assert "a-garbled: cannot make sense" in done.stderr and "b-bare: this domain" in done.stderr
    root.device("a-dead", **{**PVTM, "path_counts": "0 0 0"}, **NO_DOMAIN)
    with root.daemon():
        done = root.run("measure", "--format", "csv", status=1)
        assert f"{SERIAL}-c-good," in done.stdout and "a-garbled" in done.stderr
        assert done.stderr.splitlines()[-1].endswith("a-dead: path ring 2 is dead")
    assert "a-garbled" in root.findings("lacks") and "c-good: 3 rings" in root.findings("has")


def test_under_another_root_nothing_is_written(root):
    root.device("pvtm", **PVTM, **table([900000, 1000000], steerable=1, refusal="", plan="stock",
                                        park=0, sweep_uv=0))
    before = root.contents()
    with root.daemon():
        assert "another root" in root.rows("calibrate")[0]["cause"]
    assert root.contents() == before


@pytest.mark.parametrize("value", ["big", "0-3", "-1", "0, 4 x", "1e1", "99999", "0 " * 9])
def test_attach_takes_only_cpu_numbers(root, value):
    root.configure(f"attach = {value}")
    assert "conf:6: attach is" in root.refusal("status")


def test_an_input_with_no_interrupt_is_polled(root, tmp_path):
    if subprocess.run(["pkg-config", "--atleast-version=2", "libgpiod"]).returncode == 0:
        pytest.skip("the stand-in is for libgpiod 1")
    shim = tmp_path / "gpiod.so"
    subprocess.run(["cc", "-shared", "-fPIC", "-x", "c", "-o", shim, "-"], check=True, text=True,
                   input=f"""#include <errno.h>
        #include <gpiod.h>
        #include <unistd.h>
        struct gpiod_line *gpiod_line_find(const char *name) {{ return (void *)name; }}
        void gpiod_line_close_chip(struct gpiod_line *line) {{}}
        int gpiod_line_request(struct gpiod_line *line,
                               const struct gpiod_line_request_config *config, int value) {{
            errno = ENXIO;
            return config->request_type == GPIOD_LINE_REQUEST_DIRECTION_INPUT ? 0 : -1; }}
        int gpiod_line_get_value(struct gpiod_line *line) {{
            return !access("{tmp_path}/active", F_OK); }}""")
    root.device("pvtm", **PVTM, **NO_DOMAIN)
    root.configure("[gpio]\nsafe_mode = SAFE")
    with subprocess.Popen([RELEASE / "vfcald", "--config", root.config], text=True,
                          env={"LD_PRELOAD": str(shim)}, stderr=subprocess.PIPE) as daemon:
        # A question would wake the daemon by itself, so only its log is watched.
        watchdog = threading.Timer(60, daemon.kill)
        watchdog.start()
        try:
            assert "no-domain" in daemon.stderr.readline()
            (tmp_path / "active").touch()
            assert "safe-mode input is active" in daemon.stderr.readline()
        finally:
            watchdog.cancel()
            daemon.terminate()


def boot_with(root, regulator):
    source = f"""/dts-v1/; / {{
        vdd: regulator {{ {regulator} }};
        opps: opp-table {{ compatible = "operating-points-v2"; opp-shared;
            opp-1 {{ opp-hz = /bits/ 64 <600000000>; opp-microvolt = <900000>; }};
            opp-2 {{ opp-hz = /bits/ 64 <900000000>; opp-microvolt = <1000000>; }}; }};
        clock: clock {{ #clock-cells = <0>; }};
        cpus {{ cpu@0 {{ device_type = "cpu"; operating-points-v2 = <&opps>; clocks = <&clock>;
            cpu-supply = <&vdd>; }}; }}; }};"""
    subprocess.run(["dtc", "-q", "-o", root.put("sys/firmware/fdt"), "-O", "dtb", "-"],
                   input=source, text=True, check=True)


def test_the_doctor_checks_the_booted_tree_and_says_how_to_attach(root):
    limits = "regulator-min-microvolt = <800000>; regulator-max-microvolt = <1200000>;"
    boot_with(root, limits)
    assert "CPUs 0: a supply" in root.findings("has") and "'attach = 0'" in root.findings("lacks")
    root.device("vfcal-cpu.0", monitor="none", **table([900000]))
    assert "CPUs 0: a supply" in root.findings("has") and "attach =" not in root.findings("lacks")
    boot_with(root, limits + "regulator-max-step-microvolt = <25000>;")
    assert "CPUs 0: max-step" in root.findings("lacks") and "CPUs 0:" not in root.findings("has")
    root.put("sys/firmware/fdt", "no tree")
    assert "device tree: " in root.findings("lacks")
