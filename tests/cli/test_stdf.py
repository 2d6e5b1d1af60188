# SPDX-License-Identifier: GPL-2.0-only
"""Test that STDF V4 is read as the specification says, and as testers write it."""
import bz2
import gzip
import lzma
import subprocess

import pytest

from support import CHECKED, ENV, TOP, read_csv, refusal, rows, run, shared
from support.stdf import (PART_FAILED, PART_NO_VERDICT, TEST_FAILED, TEST_INVALID,
                          TEST_NOT_EXECUTED, Stdf, lot_records, results_of)

LOT = TOP / "tests/cli/tester_cases/lot.csv"
S = Stdf()
FMAX = "FMAX_0.90V_25C"


@pytest.fixture
def saved(tmp_path):
    def save(*contents):
        for i, content in enumerate(contents):
            (tmp_path / f"{i}.stdf").write_bytes(content)
        return [tmp_path / f"{i}.stdf" for i in range(len(contents))]

    return save


def convert(paths, columns, *options):
    return [tuple(row[name] for name in columns.split())
            for row in rows("vfcal", "convert", *paths, *options)]


def results(folder, paths):
    """The profile, the table and the bins."""
    profile = folder / "profile.json"
    run("vfcal", "fit", *paths, "-q", "-o", profile)
    return (profile.read_text(), rows("vfcal", "table", *paths, "--profile", profile),
            rows("vfcal", "bin", *paths, "--profile", profile, "--bins", LOT.with_name("bins.csv")))


def lot_file(order="<", keep=lambda row: True, **options):
    stdf = Stdf(order)
    return stdf.file(*lot_records(stdf, results_of(filter(keep, read_csv(LOT))), **options))


def by_temperature():
    return [lot_file(order, lambda row: row["temperature_c"] == celsius)
            for order, celsius in (("<", "25"), (">", "85"))]


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return results(tmp_path_factory.mktemp("clean"), [LOT])


@pytest.mark.parametrize("files", [
    lambda: [lot_file("<", n_sites=1, terse=False)],
    lambda: [gzip.compress(lot_file(">"))],
    by_temperature,
    lambda: [b"".join(map(gzip.compress, by_temperature()))],
], ids=["little-endian", "big-endian, terse and packed", "two files", "joined files"])
def test_a_lot_gives_the_clean_results(clean, saved, tmp_path, files):
    assert results(tmp_path, saved(*files())) == clean


def test_a_pipe():
    done = subprocess.run([CHECKED / "vfcal", "convert", "-"], input=gzip.compress(lot_file()),
                          capture_output=True, check=True, env=ENV)
    assert done.stdout.splitlines()[1].startswith(b"D0,0.9,25,884.9,444.67,621.89,")


def test_a_file_that_ends_early_keeps_its_whole_parts(saved):
    whole = [S.part(i, S.ptr(1, 800 + i, FMAX, "MHz")) for i in range(3)]
    start = S.head() + whole[0] + whole[1]
    packed = gzip.compress(start + whole[2][:-1], compresslevel=0)
    for content in [start + whole[2][:n] for n in (0, 2, 6, 30, -1)] + [packed[:-12]]:
        assert convert(saved(content), "chip fmax_mhz") == [("0", "800"), ("1", "801")]
        assert "ends early" in run("vfcal", "convert", *saved(content)).stderr
    assert "ends early" not in run("vfcal", "convert", *saved(S.file(*whole) + bytes(99))).stderr
    assert "before its first whole part" in refusal("vfcal", "convert", *saved(start[:50]))


def test_damaged_gzip_is_refused(saved):
    packed = bytearray(gzip.compress(lot_file(), compresslevel=0))
    packed[-100] ^= 1
    assert "gzip data is damaged" in refusal("vfcal", "convert", *saved(packed))


def test_flags_defaults_and_unknown_records(saved):
    paths = saved(S.file(
        S.record(0, 30, b"\7V4-2007"), S.ptr(1, 0, FMAX, "KHz", flags=TEST_NOT_EXECUTED),
        S.part("first", S.ptr(1, 8e5), S.record(15, 30, bytes(40))),
        S.part("own unit", S.ptr(1, 0.81, "", "GHz")), S.part("default again", S.ptr(1, 8.2e5)),
        S.part("slow", S.ptr(1, 7e5, flags=TEST_FAILED), flags=PART_FAILED, hard_bin=5),
        S.part("invalid", S.ptr(1, 8e5, flags=TEST_INVALID)),
        S.part("drift", S.ptr(1, 8e5, parm_flags=2)), S.part("overflow", S.ptr(1, 9.91e37)),
        S.part("short", S.record(15, 10, S.pack("IBBBB", 1, 1, 1, 0, 0))),
        S.part("unjudged", S.ptr(1, 7e5, flags=TEST_FAILED), flags=PART_NO_VERDICT)))
    assert convert(paths, "fmax_mhz part_result") == [
        ("800", "pass"), ("810", "pass"), ("820", "pass"), ("700", "fail"), *[("", "pass")] * 4,
        ("700", "fail")]
    told = run("vfcal", "convert", *paths).stderr
    assert '4 "no reading" values' in told and "2 unknown records" in told


def test_a_wrong_unit_is_refused(saved):
    for unit, message in ("V", "its unit, 'V',"), ("", "reads 8e+08, which is impossible"):
        paths = saved(S.file(S.part(1, S.ptr(1, 8e8, FMAX, unit))))
        assert message in refusal("vfcal", "convert", *paths)


def test_multiple_results(saved):
    paths = saved(S.file(S.pmr(7, "RO3"), S.pmr(8, "RO2"), S.part(
        "A", S.mpr(1, [400, 410], "RO_PATH_0.9V_25C", "MHz"),
        S.mpr(2, [430, 420], "PMON_0.9V_25C", "MHz", pins=[7, 8]),
        S.mpr(3, [800, 900], "FMAX_25C", "MHz", sweep=(900, 100, "mV"))),
        S.part("B", S.mpr(1, [300, 310]), S.mpr(2, [330, 320]), S.mpr(3, [700]))))
    assert convert(paths, "voltage_v fmax_mhz " + " ".join(f"ro_path{i}_mhz" for i in range(4))
                   ) == [("0.9", "800", "400", "410", "420", "430"), ("1", "900", "", "", "", ""),
                         ("0.9", "700", "300", "310", "320", "330")]


def test_of_two_cores_the_slower_stands(saved):
    paths = saved(S.file(S.part(1, S.ptr(1, 800, FMAX, "MHz"), S.ptr(2, 900, FMAX, "MHz"))))
    assert convert(paths, "fmax_mhz") == [("800",)]


def test_conditions_from_the_header_and_the_flow(saved):
    paths = saved(S.file(S.part(1, S.dtr("COND: VDD=0.9"), S.ptr(1, 800, "Fmax", "MHz"),
                                S.dtr("COND: VDD=1.0"), S.ptr(1, 900)), temperature="85C"))
    assert convert(paths, "voltage_v temperature_c fmax_mhz") == [("0.9", "85", "800"),
                                                                  ("1", "85", "900")]
    assert convert(paths, "temperature_c", "--test-temperature=30") == [("30",)] * 2


def test_a_test_with_no_conditions_or_no_name(saved, tmp_path):
    paths = saved(S.file(S.part(1, S.ptr(1, 800, "", "MHz")), S.tsr(1, FMAX)))
    fit = "vfcal", "fit", *paths, "-o", tmp_path / "profile.json"
    assert f"is '{FMAX}' fmax?" in run(*fit, status=1).stderr
    assert "has no voltage" in refusal(*fit, "--map=fmax=1")
    assert convert(paths, "voltage_v fmax_mhz", f"--map={FMAX}=1") == [("0.9", "800")]


def test_retests_and_insertions(saved):
    def die(part_id, x, name=None, flags=0):
        return S.part(part_id, *[S.ptr(1, 800 + part_id, name, "MHz")] * bool(name), x=x, y=0,
                      flags=flags)

    hot = "FMAX_0.90V_85C"
    paths = saved(S.file(S.wir("W"), die(1, 0, flags=PART_FAILED), die(2, 1, FMAX, PART_FAILED),
                         die(3, 2, flags=PART_FAILED), die(4, 3, FMAX), die(5, 0, FMAX)),
                  S.file(S.wir("W"), *(die(10 + x, x, hot) for x in range(3)),
                         die(13, 3, flags=PART_FAILED)))
    assert convert(paths, "chip fmax_mhz part_result") == [
        ("L1_W_0_0", "805", "pass"), ("L1_W_0_0", "810", "pass"), ("L1_W_1_0", "802", "fail"),
        ("L1_W_1_0", "811", "fail"), ("L1_W_2_0", "812", "fail"), ("L1_W_3_0", "804", "fail")]


def test_packaged_parts_have_no_place(saved):
    content = S.file(*(S.part(i, S.ptr(1, 800, FMAX, "MHz"), x=0, y=0) for i in (1, 2)))
    assert convert(saved(content), "chip") == [("1",), ("2",)]
    assert len(convert(saved(content, content), "chip", "--id=file,part_id")) == 4


def test_a_part_with_no_results_is_still_binned(saved, tmp_path):
    run("vfcal", "fit", LOT, "-q", "-o", tmp_path / "profile.json")
    given = (*saved(S.file(S.part("open", flags=PART_FAILED), S.part("untested"),
                           S.part("good", S.ptr(1, 884.9, FMAX, "MHz")))),
             "--profile", tmp_path / "profile.json")
    flags = ["failed", "no-readings", ""]
    assert [row["flag"] for row in rows("vfcal", "table", *given)] == flags
    assert rows("vfcal", "table", "-", *given[1:], input=run("vfcal", "convert", given[0]).stdout
                ) == rows("vfcal", "table", *given)
    assert [(row["bin"], row["flag"]) for row in rows(
        "vfcal", "bin", *given, "--bins", LOT.with_name("bins.csv"))
    ] == list(zip(["reject", "reject", "fast"], flags))


def test_files_over_time_are_a_log(saved):
    def read_point(day, **mir):
        return S.file(S.part(1, S.ptr(1, 200 - day / 100, "RO0_1V_25C", "MHz")),
                      start_s=1700000000 + day * 86400, **mir)

    assert convert(saved(*(read_point(day, burn_minutes=day * 60) for day in (0, 24))),
                   "time_h ro_path0_mhz", "--log") == [("0", "200"), ("24", "199.76")]
    log, = saved(b"".join(map(read_point, range(101))))
    summary, = rows("vfcal", "aging", log, "--summary")
    assert float(summary["aging_pct"]) == pytest.approx(0.5, abs=0.05)


@pytest.mark.parametrize("content, name", [
    (bz2.compress(S.head()), "bzip2"), (lzma.compress(S.head()), "xz"), (b"PK\3\4", "zip"),
    (b"FAR:A|4|2|U\nMIR:lot\n", "ATDF"), (b"\2\0\0\x0a\2\3", "STDF V3"),
    (b"\2\0\0\x0a\0\4", "VAX"), (b"\xd0\xcf\x11\xe0", "Excel"), (b'[{"chip": 1}]', "JSON"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_other_formats_are_named(saved, content, name):
    assert name in refusal("vfcal", "convert", *saved(content))


def test_a_real_wafer():
    """The figures are those of the data set's SOURCES.md."""
    wafer = shared("silicon/wafer-sort.stdf.gz")
    assert ("1569 part records of 1456 chips, with 74 tests; 113 chips retested"
            in run("vfcal", "convert", wafer).stderr)
    assert len(rows("vfcal", "convert", wafer, "--list")) == 74
    dies = convert([wafer], "part_id x y 1270_Freq_at_8v_FQ_1_hz")
    assert len(dies) == 1456 and ("2", "20", "-3", "96587.47") in dies
    assert ("2", "0.09658747") in convert([wafer], "part_id fmax_mhz", "--map=fmax=1270")
