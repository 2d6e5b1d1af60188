# SPDX-License-Identifier: GPL-2.0-only
"""Test the read-only back ends against a fake root and a mock firmware."""
import errno
import itertools
import os

import pytest

from support import read_csv, refusal, shared
from support.fake_root import SERIAL, as_a_user, fake_root
from support.raspberry_firmware import BAD_ARGUMENTS, FAILED, PI_5, UNKNOWN


@pytest.fixture
def root():
    with fake_root() as made:
        yield made


def reading(row):
    return [float(value) if value else None for name, value in row.items() if name != "chip"]


def measured(root, *args):
    return [reading(row) for row in root.rows("measure", *args)]


def test_a_pi_is_found_and_only_asked_to_measure(root):
    firmware = root.be_raspberry()
    root.fill("sys/devices/system/cpu/cpu0/cpufreq", scaling_cur_freq=1500000)
    assert measured(root) == [[0.8749, 46.6, 9.368]]
    status, = root.rows("calibrate")
    assert [status[name] for name in ("chip", "state", "rail_v", "temperature_c", "clock_mhz")] == [
        SERIAL + "-raspberrypi", "read-only", "0.84550", "43.0", "1500"]
    assert "only be read" in root.refusal("apply")
    assert "a ring is not Fmax" in root.refusal("export", "overlay", "-o", root.folder / "o")
    root.run("revert")
    assert set(firmware.asked) == {"read_ring_osc", "measure_volts core", "measure_temp"}


def test_the_narrow_device_goes_first_and_the_wide_one_stands_in(root):
    firmware = root.be_raspberry()
    narrow = root.put("dev/vcio_gencmd")
    root.run("measure")
    assert firmware.devices == {str(narrow)}
    narrow.chmod(0)
    root.options = {"preexec_fn": lambda: (as_a_user(), firmware.attach())}
    root.run("measure")
    assert str(root.path / "dev/vcio") in firmware.devices
    (root.path / "dev/vcio").chmod(0)
    assert "join the group video" in root.refusal("measure")
    assert "join the group video" in root.findings("lacks")


@pytest.mark.parametrize("reply, words", [
    (UNKNOWN, "Command not registered"),
    (BAD_ARGUMENTS, "Invalid arguments"),
    (BAD_ARGUMENTS[1], "Invalid arguments"),
    ((FAILED, PI_5["read_ring_osc"]), "refuses read_ring_osc"),
    (errno.EINVAL, "does not answer: Invalid argument"),
    (errno.ETIMEDOUT, "does not answer"),
    ("", "cannot make sense"),
    ("=" * 5000, "cannot make sense"),
    ("read_ring_osc(2)=nanMHz\n\x1b[2J", "cannot make sense"),
    ("read_ring_osc(2)=0.000MHz (@0.8749V) (46.6'C)", "no ring was counted"),
    ("read_ring_osc(2)=-9.368MHz (@0.8749V) (46.6'C)", "no ring runs at"),
    ("read_ring_osc(2)=9.368MHz (@0.8749V) (254.0'C)", "temperature of 254"),
    ("read_ring_osc(2)=9.368MHz (@0.0000V) (46.6'C)", "voltage of 0"),
], ids=lambda value: str(value)[:24])
def test_a_bad_reply_is_one_line_and_never_a_reading(root, reply, words):
    root.be_raspberry().replies["read_ring_osc"] = reply
    assert words in root.refusal("calibrate")
    assert not root.history.exists()
    assert words in root.findings("lacks")


def test_a_lone_spike_is_read_again(root):
    replies = iter(["read_ring_osc(2)=9.368MHz (@0.8749V) (-273.0'C)", PI_5["read_ring_osc"]])
    root.be_raspberry().replies["read_ring_osc"] = lambda: next(replies)
    assert measured(root) == [[0.8749, 46.6, 9.368]]


def test_conditions_that_the_ring_lacks_come_from_the_other_commands(root):
    replies = root.be_raspberry().replies
    replies["read_ring_osc"] = "read_ring_osc(2)=2.203MHz"
    assert measured(root) == [[0.8455, 43.0, 2.203]]
    replies["measure_volts core"] = BAD_ARGUMENTS
    assert measured(root) == [[0.85958, 43.0, 2.203]]
    replies.update({"pmic_read_adc": UNKNOWN, "measure_temp": UNKNOWN})
    assert measured(root) == [[None, None, 2.203]]
    assert "no voltage" in root.findings("lacks")


def test_published_readings_of_real_boards_come_through_unchanged(root):
    replies = root.be_raspberry().replies
    published = [row for row in read_csv(shared("boards/measured-rings.csv"))
                 if row["unit"] == "MHz"]
    assert published
    for row in published:
        replies["read_ring_osc"] = (f"read_ring_osc(2)={row['value']}MHz (@{row['voltage_v']}V) "
                                    f"({row['temperature_c']}'C)")
        assert measured(root) == [[float(row[name])
                                   for name in ("voltage_v", "temperature_c", "value")]]


def test_the_daemon_reads_a_pi_through_a_fault_whatever_its_mode(root):
    replies = root.be_raspberry().replies
    root.configure("[calibration]\nmode = apply\nprofile = /absent.json")
    with root.daemon():
        status = root.wait(lambda row: row["calibrations"] == "1")
        assert 3500 < float(status["next_s"]) <= 3600 and status["alarm"] == "0"
        replies["read_ring_osc"] = UNKNOWN
        assert "not registered" in root.refusal("calibrate")
        assert root.rows("status")[0]["alarm"] == "1"
        replies["read_ring_osc"] = "read_ring_osc(2)=9.001MHz (@0.8500V) (50.0'C)"
        root.wait(lambda row: row["alarm"] == "0")
        assert "vfcald: running" in root.findings("has")
    assert [row["ro_path0_mhz"] for row in root.rows("export", "log")] == ["9.368", "9.001"]


def rk3588(root):
    root.zone(0, "soc-thermal", 40000)
    root.zone(1, "bigcore0-thermal", 47000)
    root.regulator(1, "vdd_cpu_big0_mem_s0", 750000, "cpu4-mem")
    root.regulator(2, "vdd_cpu_big0_s0", 675000, "cpu4-cpu")
    root.regulator(3, "vdd_cpu_lit_s0", 950000, "cpu0-cpu")
    root.regulator(4, "vdd_gpu_s0", 700000)
    root.opps(4, {408: 675000, 1200: 675000, 2400: 1000000})
    root.pvtm("bigcore0", "pvtm: 71682 0 90462 ")
    root.pvtm("litcore", "temp: -5500 pvtm: 140977 ")
    root.pvtm("pmu", "pvtm: 32 ")
    root.pvtm("gpu", "pvtm: 121698 ")
    root.pvtm("ddr", "unsupported")


def test_each_rockchip_monitor_is_a_domain_with_its_own_rail_and_zone(root):
    rk3588(root)
    before = root.contents()
    assert {row["chip"]: reading(row) for row in root.rows("measure")} == {
        SERIAL + "-pvtm-bigcore0": [0.675, 47, 71.682, None, 90.462],
        SERIAL + "-pvtm-litcore": [0.95, -5.5, 140.977, None, None],
        SERIAL + "-pvtm-pmu": [None, 40, 0.032, None, None]}
    assert [(row["frequency_mhz"], row["stock_v"])
            for row in root.rows("calibrate", "--device", "pvtm-bigcore0")] == [
        ("408", "0.67500"), ("1200", "0.67500"), ("2400", "1.00000")]
    lacks = root.findings("lacks")
    assert "pvtm-pmu: no voltage" in lacks and "no count from 1" in lacks and "unsupported" in lacks
    with root.daemon():
        root.run("calibrate")
    assert root.contents() == before


def test_a_monitor_that_may_be_off_is_read_only_when_asked_for(root):
    rk3588(root)
    assert measured(root, "--device", "pvtm-gpu") == [[0.7, 40, 121.698]]
    root.configure("[domain pvtm-gpu]\ninterval_s = 600")
    assert len(measured(root)) == 4
    root.configure()
    # Whoever opened this would wait for ever.
    value = root.pvtm("gpu", "")
    value.unlink()
    os.mkfifo(value)
    assert len(measured(root)) == 3
    assert "pvtm-gpu: a monitor that may be powered off" in root.findings("has")


@pytest.mark.parametrize("line, words", [
    ("unsupported", "unsupported"), ("pvtm: 0 0 ", "measurement failed"),
    ("pvtm: -22 ", "measurement failed"), ("pvtm: ", "cannot make sense"),
    ("pvtm: 12x ", "cannot make sense"), ("pvtm:" + " 5" * 70, "cannot make sense"),
    ("", "cannot make sense"), ("temp: 254000 pvtm: 71682 ", "cannot be true")])
def test_a_bad_monitor_is_one_line(root, line, words):
    root.pvtm("core", line)
    assert words in root.refusal("measure")


def test_debugfs_that_is_absent_or_closed_is_named(root):
    root.put("sys/bus/platform/drivers/rockchip-pvtm/fda40000.pvtm")
    assert "mount it on /sys/kernel/debug" in root.refusal("measure")
    root.pvtm("core", "pvtm: 1000 ").parents[2].chmod(0)
    assert "use sudo" in root.refusal("measure", preexec_fn=as_a_user)
    (root.path / "sys/kernel/debug").chmod(0o700)


def generic(root, settings=""):
    root.configure("ring_file = /ring\nring_unit_hz = 1000\n" + settings)
    root.put("ring", "250000\n")
    root.fill("sys/class/hwmon/hwmon3", name="pvt", temp1_input=51000, temp2_input=61500,
              in0_input=450)
    root.fill("sys/class/hwmon/hwmon0", name="nvme", temp1_input=30000)
    root.regulator(7, "buck2", 1100000, "cpu0-cpu")


def test_a_generic_ring_takes_its_sensors_by_guess_by_name_or_by_path(root):
    generic(root)
    assert measured(root) == [[1.1, 51, 250]]
    root.zone(2, "cpu_thermal", 44000)
    assert measured(root) == [[1.1, 44, 250]]
    generic(root, "temperature_sensor = hwmon:pvt/temp2\nvoltage_sensor = hwmon:pvt/in0\n"
            "voltage_scale = 2")
    assert measured(root) == [[0.9, 61.5, 250]]
    generic(root, "[domain generic]\ntemperature_sensor = /sys/class/hwmon/hwmon0/temp1_input\n"
            "voltage_sensor = none")
    root.put("ring", "\ufeff 250000\t0\r\n1.5e5\r\n")
    assert measured(root) == [[None, 30, 250, None, 150]]


def test_the_daemon_follows_a_sensor_to_its_new_number(root):
    generic(root)
    with root.daemon():
        (root.path / "sys/class/hwmon/hwmon3").rename(root.path / "sys/class/hwmon/hwmon9")
        root.fill("sys/class/hwmon/hwmon3", name="fan", temp1_input=20000)
        assert measured(root) == [[1.1, 51, 250]]


@pytest.mark.parametrize("name, text, words", [
    ("ring", "", "empty"), ("ring", "9,368", "'9,368' is no count"), ("ring", "-5", "no count"),
    ("ring", "1 " * 17, "more than 16"), ("ring", "1" * 5000, "too long"),
    ("ring", "0", "measurement failed"), ("ring", "9e9", "check ring_unit_hz"),
    ("sys/class/hwmon/hwmon3/temp1_input", "254000", "254 C, which cannot be true"),
    ("sys/class/hwmon/hwmon3/temp1_input", "-2147483648", "cannot be true"),
    ("sys/class/hwmon/hwmon3/temp1_input", "warm", "no whole number"),
    ("sys/class/hwmon/hwmon3/name", "other", "no temperature sensor is called"),
    ("sys/class/hwmon/hwmon0/name", "pvt", "2 sensors are called")],
    ids=lambda value: value[-16:])
def test_a_bad_file_or_sensor_is_one_line(root, name, text, words):
    generic(root, "temperature_sensor = hwmon:pvt/temp1")
    root.put(name, text)
    assert words in root.refusal("measure")


def test_a_ring_file_that_is_absent_or_a_pipe_is_refused(root):
    root.configure("ring_file = /ring")
    assert "No such file" in root.refusal("measure")
    os.mkfifo(root.path / "ring")
    assert "regular file" in root.refusal("measure")


def test_a_disabled_or_silent_channel_is_named(root):
    firmware = root.be_raspberry()
    root.configure("temperature_sensor = hwmon:pvt/temp1")
    root.fill("sys/class/hwmon/hwmon0", name="pvt", temp1_input=51000)
    channel = str(root.path / "sys/class/hwmon/hwmon0/temp1_input")
    for error, words in (errno.ENODATA, "is disabled"), (errno.ETIMEDOUT, "timed out"):
        firmware.unreadable = {channel: error}
        assert words in root.refusal("measure")
        assert words in root.rows("doctor", "--sensors")[0]["trouble"]


def test_a_count_is_taken_again_if_the_rail_moved_during_it(root):
    root.configure("voltage_sensor = regulator:vdd")
    root.regulator(0, "vdd", 800000)

    def count_while(microvolts):
        def count():
            root.regulator(0, "vdd", uv := next(microvolts))
            return f"read_ring_osc(2)={uv / 1e5}MHz (@1.2V) (40'C)"
        return count

    replies = root.be_raspberry().replies
    replies["read_ring_osc"] = count_while(itertools.chain([850000], itertools.repeat(900000)))
    assert measured(root) == [[0.9, 40, 9]]
    replies["read_ring_osc"] = count_while(itertools.cycle([800000, 806250]))
    assert "moved during each" in root.refusal("measure")


def test_a_board_with_no_serial_number_keeps_its_machine_id_to_itself(root):
    generic(root)
    root.put("sys/firmware/devicetree/base/serial-number", "0000000000000000\0")
    chips = []
    for machine in "0123456789abcdef" * 2, "fedcba9876543210" * 2:
        root.put("etc/machine-id", machine + "\n")
        chips.append(root.rows("measure")[0]["chip"])
        assert machine[:8] not in chips[-1]
    assert chips[0] != chips[1]


def test_a_machine_with_nothing_gets_advice(root):
    assert "vfcal doctor" in root.refusal("status")
    assert "vfcal doctor" in refusal("vfcald", "--config", root.config)
    text = root.run("doctor").stdout
    assert "--device sim:CHIP" in text and "ring_file" in text
    assert max(map(len, text.splitlines())) <= 80
    assert "vfcal measure" not in root.findings("can")
    for compatible, words in ("raspberrypi,400", "/dev/vcio"), ("rockchip,rk3588", "mainline"):
        root.put("sys/firmware/devicetree/base/compatible", f"some,board\0{compatible}\0")
        assert words in root.findings("lacks")


def test_the_doctor_tells_what_a_board_has_and_writes_nothing(root):
    generic(root)
    has = root.findings("has")
    assert "a ring at 250 MHz" in has and "voltage 1.1 V, from regulator:buck2" in has
    assert "vfcal aging" in root.findings("can") and "apply" not in root.findings("can")
    assert "vfcald: not running" in root.findings("lacks")
    assert {row["sensor"]: row["temperature_c"] or row["voltage_v"]
            for row in root.rows("doctor", "--sensors")} == {
        "hwmon:nvme/temp1": "30.0", "hwmon:pvt/temp1": "51.0", "hwmon:pvt/temp2": "61.5",
        "hwmon:pvt/in0": "0.4500", "regulator:buck2": "1.1000"}
    assert sorted(path.name for path in root.folder.iterdir()) == ["conf", "root[1]"]
    root.run("calibrate")
    assert "a history of 1 reading" in root.findings("has")
    root.history.write_text("x" * 4096)
    assert "history: " in root.findings("lacks")


def test_the_doctor_goes_on_after_a_bad_configuration(root):
    generic(root, "mode = fast")
    assert "conf:8: mode does not belong" in root.findings("lacks")
    assert "a ring at 250 MHz" in root.findings("has")
