# SPDX-License-Identifier: GPL-2.0-only
"""Test vfcald on a simulated chip, under the sanitizers, and its configuration file."""
import socket
import subprocess
import time

import pytest

from support import CHECKED, ENV, EXAMPLES, RELEASE, refusal, rows, run

N45 = EXAMPLES / "n45"


@pytest.fixture
def config(tmp_path):
    run("vfcal", "fit", N45 / "lot.csv", "-o", tmp_path / "profile.json", build=RELEASE)
    (tmp_path / "vfcal.conf").write_text(f"""[calibration]
        device = sim:{N45}/chips/typical.csv
        profile = {tmp_path}/profile.json
        [paths]
        state_dir = {tmp_path}/state
        run_dir = {tmp_path}/run
        """)
    return tmp_path / "vfcal.conf"


def ask(config, *command):
    return rows("vfcal", *command, "--config", config)[0]


def await_status(config, name, text):
    for _ in range(600):
        if any((config.parent / "run").glob("*sock*")) and text in ask(config, "status")[name]:
            return
        time.sleep(0.1)
    raise AssertionError(f"{name} never said {text}")


@pytest.fixture
def daemon(config):
    with subprocess.Popen([CHECKED / "vfcald", "--config", config], env=ENV, text=True,
                          stderr=subprocess.PIPE) as process:
        try:
            await_status(config, "daemon", "running")
            yield process
        finally:
            process.terminate()
            log = process.communicate(timeout=60)[1]
    assert process.returncode == 0, log


def test_monitor_apply_confirm_and_revert(config, daemon):
    first = ask(config, "calibrate")
    assert first["state"] == "stock" and float(first["goal_v"]) < float(first["target_v"])
    assert "nothing awaits" in refusal("vfcal", "apply", "--confirm", "--config", config)
    ask(config, "apply", "--confirm-within", 600)
    kept = ask(config, "apply", "--confirm")
    assert kept["target_v"] == kept["goal_v"] and float(kept["lease_s"]) > 601
    assert ask(config, "revert")["target_v"] == first["stock_v"]
    assert float(ask(config, "history")["temperature_c"]) == pytest.approx(40, abs=5)
    assert "another vfcald" in refusal("vfcald", "--config", config)


def test_a_plan_that_nobody_confirms_ends(config, daemon):
    subprocess.run([CHECKED / "vfcal", "apply", "--confirm-within=3", "--config", config],
                   stdin=subprocess.DEVNULL, capture_output=True)
    await_status(config, "cause", "reverted")
    said = [row["message"] for row in rows("vfcal", "history", "--events", "--config", config)]
    assert "running on calibrated voltages" in said and "no confirmation came in time" in said


def test_clients_that_say_nonsense_or_nothing_hold_nobody_up(config, daemon):
    clients = [socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) for _ in range(40)]
    for i, client in enumerate(clients):
        client.connect(str(next((config.parent / "run").glob("*sock*"))))
        if i % 2:
            client.send(b"\xff" * i * i)
    assert ask(config, "calibrate")["daemon"] == "running"
    for client in clients:
        client.close()


@pytest.mark.parametrize("text, message", [
    ("[calibration]\nmode = turbo", ":2: mode is 'turbo'; give monitor or apply"),
    ("[safety]\n\nguard_sigmas = 1", ":3: guard_sigmas is '1'; give a number from 3 to 8"),
    ("[safety]\ndroop_mv = nan", ":2: droop_mv is 'nan'"),
    ("[safety]\ndrop_mv = 30", ":2: no setting is called 'drop_mv'"),
    ("[gpio]\ndroop_mv = 30", ":2: droop_mv does not belong in [gpio]; move it to [safety]"),
    ("[safety]\ndroop_mv = 30\ndroop_mv = 5", ":3: droop_mv is set on line 2 too"),
    ("[calibration]\nprofile = here.json", ":2: profile is 'here.json'; give a path"),
    ("[calibration]\nmode", ":2: write [section] or name = value"),
    ("[calibration]\nprofile = /" + "x" * 300, ":2: a line may have"),
    ("[safety]".encode("utf-16").decode("latin-1"), ":1: not plain text"),
], ids=range(10))
def test_a_bad_configuration_gets_one_line(tmp_path, text, message):
    (tmp_path / "vfcal.conf").write_text(text, encoding="latin-1")
    assert "vfcal.conf" + message in refusal("vfcald", "--check", "-c", tmp_path / "vfcal.conf")


def test_a_configuration_as_people_write_it(tmp_path):
    (tmp_path / "vfcal.conf").write_text(
        '\ufeff; ours\r\n[domain sim]\r\n\tDroop_mV = "25"  # measured\r\n[Safety]\r\ndroop_mv=5')
    parts = rows("vfcal", "status", "--explain", f"--device=sim:{N45}/chips/typical.csv",
                 "--years=0", "--config", tmp_path / "vfcal.conf")
    assert {float(row["droop_mv"]) for row in parts} == {25}
