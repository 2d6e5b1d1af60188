# SPDX-License-Identifier: GPL-2.0-only
"""vfcal fuses, against words that were worked out from the register map."""
import pytest

from support import EXAMPLES, read_csv, rows, run, write_csv

LOT = EXAMPLES / "n45/lot.csv"


@pytest.fixture(scope="module")
def options(tmp_path_factory):
    profile = tmp_path_factory.mktemp("fuses") / "profile.json"
    run("vfcal", "fit", LOT, "--nominal-voltage", 1.1, "--nominal-temperature", 40, "-o", profile)
    return ["--profile", profile, "--reference-mhz", 32]


def reading(**changes):
    """At 32 MHz, the driver's gate of 4096 cycles gives 128 counts for each MHz."""
    rings = {name: 100 + i for i, name in enumerate(list(read_csv(LOT)[0])[5:])}
    return {"chip": "0x1122334455667788", "voltage_v": 1.1, "temperature_c": 40,
            "fmax_mhz": 1000.0019, "delay_ps": 950.6, **rings, **changes}


def words(table, options, folder):
    return {int(row["offset"], 16): int(row["word"], 16)
            for row in rows("vfcal", "fuses", write_csv(folder / "a.csv", table), *options)}


def test_every_word(options, tmp_path):
    table = [reading(voltage_v=0.9, fmax_mhz=500), reading(voltage_v=1.102, temperature_c=41.5)]
    assert words(table, options, tmp_path) == {
        0x100: 0x55667788, 0x104: 0x11223344, 0x108: 1102000, 0x10c: 41500, 0x110: 1000001,
        0x114: 951, 0x118: 4096, **{0x120 + 4 * i: 128 * (100 + i) for i in range(4)},
        **{0x140 + 4 * i: 128 * (104 + i) for i in range(12)}}


def test_a_retest_replaces_a_reading_and_a_name_is_hashed(options, tmp_path):
    """The hash is the published FNV-1a of "a"."""
    got = words([reading(chip="a"), reading(chip="a", fmax_mhz=990, delay_ps="")], options,
                tmp_path)
    assert [got[offset] for offset in (0x104, 0x100, 0x110, 0x114)] == [
        0xaf63dc4c, 0x8601ec8c, 990000, 951]


@pytest.mark.parametrize("changes, cause", [
    ({"voltage_v": 1.15}, "a.csv:3: chip bad was not measured new at 1.1 V and 40 C"),
    ({"ro_tv2b_mhz": ""}, "a.csv:3: chip bad has no ro_tv2b_mhz"),
    ({"fmax_mhz": ""}, "a.csv:3: chip bad has no fmax_mhz"),
    ({"ro_path1_mhz": 8192}, "gives 1048576 for FUSE_PATH1"),
])
def test_one_bad_chip_prints_no_word(changes, cause, options, tmp_path):
    path = write_csv(tmp_path / "a.csv", [reading(), reading(chip="bad", **changes)])
    done = run("vfcal", "fuses", path, *options, status=1)
    assert cause in done.stderr and not done.stdout
