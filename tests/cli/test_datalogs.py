# SPDX-License-Identifier: GPL-2.0-only
"""Test CSV datalogs as testers write them: units, shapes, limits, retests and failed parts."""
import gzip
from collections import Counter

import pytest

from support import EXAMPLES, TOP, read_csv, refusal, rows, run, write_csv
from support.stdf import results_of

# Simulated files, each of which was once refused or misread.
CASES = TOP / "tests/cli/tester_cases"
TIDY = "chip,voltage_v,temperature_c,fmax_mhz,ro_path0_mhz\n"
BARE = "chip,vdd,temp,fmax,ro0"
ONE = TIDY + "A,0.9,-40,815,407\n"


def convert(text, *options, **more):
    return run("vfcal", "convert", "-", *options, input=text, **more)


def fit(folder, *arguments):
    run("vfcal", "fit", *arguments, "-q", "-o", folder / "profile.json")
    return folder / "profile.json"


@pytest.fixture(scope="module")
def profile(tmp_path_factory):
    return fit(tmp_path_factory.mktemp("clean"), CASES / "lot.csv")


def table(name, profile, *options):
    return rows("vfcal", "table", CASES / name, "--profile", profile, *options)


@pytest.mark.parametrize("name", ["units-above", "unit-column", "limits-lot", "retest-lot",
                                  "measured-voltage"])
def test_a_lot_gives_the_clean_profile(profile, tmp_path, name):
    assert fit(tmp_path, CASES / f"{name}.csv").read_text() == profile.read_text()


def test_a_lot_in_kilohertz_is_binned_as_such(tmp_path):
    sorted_chips = rows("vfcal", "bin", CASES / "k-row.csv", "--bins", CASES / "bins-khz.csv",
                        "--profile", fit(tmp_path, CASES / "k-row.csv"))
    assert Counter(row["bin"] for row in sorted_chips) == {"fast": 9, "slow": 21}


def test_a_part_that_runs_at_kilohertz_keeps_its_digits(profile, tmp_path):
    slow = tmp_path / "slow.csv"
    slow.write_text((CASES / "lot.csv").read_text().replace("_mhz", "_hz"))
    ours = rows("vfcal", "table", slow, "--profile", fit(tmp_path, slow))
    for row, clean in zip(ours, table("lot.csv", profile), strict=True):
        for column in "fmax_mhz", "safe_mhz":
            assert float(row[column]) * 1e6 == pytest.approx(float(clean[column]), rel=1e-4)


@pytest.mark.parametrize("name, fmax, note", [
    ("in-cell", {"U1": 815}, ""),
    ("limits-field", {"U1": 818.7}, "2 limit rows skipped"),
    ("retest-field", {"U1": 817, "U2": 810}, "2 chips retested (the last result stands)"),
    ("long", {"D0": 850}, ""),
])
def test_a_field_file(profile, name, fmax, note):
    result = table(f"{name}.csv", profile)
    assert [(row["chip"], float(row["fmax_mhz"])) for row in result] == list(fmax.items())
    told = run("vfcal", "table", CASES / f"{name}.csv", "--profile", profile).stderr
    assert note in told and told.count("\n") == bool(note)


def test_failed_parts_are_rejects(profile):
    command = "vfcal", "bin", CASES / "failed-parts.csv", "--bins", CASES / "bins.csv"
    assert [(row["bin"], row["flag"]) for row in rows(*command, "--profile", profile)
            ] == [("reject", "failed")] * 2
    assert [row["safe_mhz"] for row in table("failed-parts.csv", profile)] == ["", ""]
    assert rows(*command, "--profile", profile, "--failed", "keep")[1]["bin"] == "fast"


def test_failed_parts_stay_out_of_a_profile(profile, tmp_path):
    lot = [{**row, "pass_fail": "P"} for row in read_csv(CASES / "lot.csv")]
    bad = [{**row, "chip": "bad", "fmax_mhz": 99, "pass_fail": "F"} for row in lot[:6]]
    assert fit(tmp_path, write_csv(tmp_path / "in.csv", bad + lot)
               ).read_text() == profile.read_text()


def test_part_1_of_two_wafers_is_two_chips(profile):
    slow, fast = table("two-wafers.csv", profile)
    assert (slow["chip"], fast["chip"]) == ("1_1", "2_1")
    assert float(fast["fmax_mhz"]) / float(slow["fmax_mhz"]) == pytest.approx(432 / 407.9, 0.01)


@pytest.mark.parametrize("cell", ["9.91E+37", "0", "-9999", "-1", "9999.9", "-9.9e37", "INF"])
def test_no_reading_is_missing(profile, cell):
    text = (CASES / "no-reading.csv").read_text()
    done, blank = (run("vfcal", "table", "-", "--profile", profile,
                       input=text.replace("9.91E+37", other)) for other in (cell, ""))
    assert done.stdout == blank.stdout and '1 "no reading" value' in done.stderr


def test_a_column_that_nearly_matches_is_named(profile):
    told = run("vfcal", "table", CASES / "near-miss-heading.csv", "--profile", profile).stderr
    assert "1 column ignored" in told and "is 'Fmax measured (MHz)' fmax?" in told
    assert rows("vfcal", "convert", CASES / "near-miss-heading.csv", "--map",
                "fmax=Fmax measured (MHz)")[0]["fmax_mhz"] == "1000"


def test_the_wide_case():
    result = rows("vfcal", "convert", CASES / "wide.csv")
    assert len(result) == 36 and list(result[-1].values()) == ["D5", "1.1", "85", "906.3", "453.97"]


def test_a_scenario_with_units(tmp_path):
    def trace(text):
        (tmp_path / "in.csv").write_text(text)
        return rows("vfcal", "sim", EXAMPLES / "n45/chips/typical.csv", "--scenario",
                    tmp_path / "in.csv", "--profile", TOP / "tests/released/b44959e/profile.json")

    clean = trace("time_s,temperature_c,frequency_mhz\n0,36.8,600\n1800,40,600\n")
    assert trace((CASES / "scenario-units.csv").read_text() + "1800,40,600\n") == clean
    assert trace("time,temp,freq\nh,C,GHz\n0,36.8,0.6\n0.5,40,0.6\n") == clean


SAME = {
    "prefixes": f"{BARE}\n,m,C,G,K\nA,900,-40,0.815,407000\n",
    "units after limits": f"{BARE}\nLow Limit,,,1,1\nUSL,,,2,2\nUnits,V,C,GHz,Hz\n"
                          "A,0.9,-40,0.815,4.07e8\nMean,,,#DIV/0!\n",
    "labels in a later column": "corner,vdd,temp,fmax,ro0,chip\n,1,25,9,9,LimitU\n"
                                "MAX,0.9,-40,815,407,A\n",
    "a unit for each": f"{BARE},fmax_unit,ro0 units\nA,0.9,-40,0.815,407000,GHz,kHz\n",
    "K is no kelvin": f"{BARE},unit\nA,0.9,-40,815000,407000,K\n",
    "a title's unit": f"All frequencies in GHz\n{BARE}\nA,0.9,-40,0.815,0.407\n",
    "in cells": f"{TIDY}A,900mV,-40 °C,0.815 GHz,407000k\n",
    "in brackets": "DUT,FMAX_0.9V_-40C (GHz),RO0_0.9V_-40C [K]\nA,0.815,407000\n",
    "no points or signs": "Serial,fmax_0p90v_m40c,RO_PATH0_0V9_N40C\nA,815,407\n",
    "other spellings": "part,1001: Fmax @ 900mV -40degC,ring0 VDD=0.9 T=-40\nA,815,407\n",
    "names and a column": "chip,Temp,FMAX_0.9V,RO0_0.9V\nA,-40,815,407\n",
    "a header": "Serial,17,Tester,X\nTest temperature: -40 C\n# VDD (mV) = 900\n"
                "chip,fmax,ro0\nA,815,407\n",
    "long, by names": "dut;test;value;unit\nA;FMAX_0.9V_-40C;0,815;GHz\nA;IDD;3;mA\n"
                      "A;RO0_0.9V_-40C;407;MHz\n",
    "an en dash": "chip,FMAX_0.9V_\u201340C,RO0 0.9V \u201340\u00b0C\nA,815,407\n",
    "a wrapped heading": 'Run "7\nPart "B\nchip,"FMAX_0.9V_-40C\n(GHz)","RO0_0.9V_-40C\n(kHz)"\n'
                         "A,0.815,407000\n",
    "names above the limits": "Test Name,,FMAX_0.9V_-40C,RO0_0.9V_-40C\nUpper Limit,,2,900\n"
                              "Units,,GHz,MHz\nSite #,Serial #\n1,A,0.815,407\n",
    "more labels": "part,FMAX_0.9V_-40C,RO0_0.9V_-40C\nTests#,1,2\nHighL,9,9\nLL,1,1\nA,815,407\n"
                   "Range,1,1\n3 Sigma,1,1\nSTDEV.S,1,1\n",
    "a digit among the units": f"{BARE},jdd\n,V,C,GHz,MHz,mA/cm2\nA,0.9,-40,0.815,407,1\n",
    "a row of conditions": "chip,fmax,ro0\nVDD,0.9,0.9\nTemperature,M40,\nA,815,407\n",
    "ruled lines": f"{BARE}\n,-,-,-,\nA,0.9,-40,815,407\n--------\n",
    "bars": "Temp|-40\nchip|vdd|fmax|ro0\nA|0.9|815|407\n",
    "a drawn table": "| chip | vdd | temp | fmax | ro0 |\n|---|---|---|---|---|\n"
                     "| A | 0.9 | -40 | 815 | 407 |\n",
    "a rail called VDD": f"rail,{BARE}\nVDD,A,0.9,-40,815,407\n",
    "long, with a unit in the heading": "dut,test,Value (GHz)\nA,FMAX_0.9V_-40C,0.815\n"
                                        "A,RO0_0.9V_-40C,0.407\n",
    "long, with a row of units": "dut,test,value\n,,GHz\nA,FMAX_0.9V_-40C,0.815\n"
                                 "A,RO0_0.9V_-40C,0.407\n",
    "long, with a title's unit": "Results in GHz\ndut,test,value\nA,FMAX_0.9V_-40C,0.815\n"
                                 "A,RO0_0.9V_-40C,0.407\n",
    "long, described once": "dut,test_num,test_txt,result,units\nA,1,FMAX_0.9V_-40C,1,kHz\n"
                            "A,2,RO0_0.9V_-40C,1,GHz\nA,1,,815000,\nA,2,RO0_0.9V_-40C,0.407,\n",
    "long, with a cell of conditions": 'dut,test,conditions,value\nA,FMAX,"VDD=0.9, T=-40",815\n'
                                       "A,RO0,900mV -40C,407\n",
    "a measured retest": TIDY + "A,0.9004,-40.2,700,300\nA,0.9,-40,815,407\n",
}


@pytest.mark.parametrize("form", SAME)
def test_units_and_conditions_wherever_they_stand(form):
    assert convert(SAME[form]).stdout == ONE


WRONG = {
    f"{BARE}\n,V,C,rpm,MHz\nA,1,25,8,4\n": ":2: column 4 (fmax_mhz): 'rpm' is no unit",
    f"{TIDY},V,C,GHz,MHz\nA,1,25,8,4\n": ":2: column 4 (fmax_mhz): the unit 'GHz' contradicts",
    f"{BARE}\nA,1,25,8,4\n,V,C,GHz,GHz\n": ":3: column 4 (fmax_mhz): the unit 'GHz' contradicts",
    f"{BARE},unit\nA,1,25,8,4,counts\n": ":2: column 4 (fmax_mhz): 'counts' is no unit",
    f"{BARE}\nA,1,25,8 mV,4\n": ":2: column 4 (fmax_mhz): '8 mV' is not a number",
    "chip,test,result,unit\nA,FMAX_1V_25C,8,mA\n": ":2: test 'FMAX_1V_25C': its unit, 'mA',",
    "chip,FMAX_0.9V-40C\nA,8\n": ":1: test 'FMAX_0.9V-40C': the conditions in its name are unclear",
    "chip,FMAX_0.9V_25C,Fmax 900mV 25C\nA,8,9\n": ":1: column 3 (fmax_mhz): column 2 means the",
    f"{BARE},pass_fail\nA,1,25,8,4,maybe\n": ":2: column 6 (pass_fail): 'maybe' is neither",
    f"{BARE},bin\nA,1,25,8,4,7\nB,1,25,8\n": ":3: 4 cells, but the header has 6",
    "chip,fmax,ro0\nVDD,0.9,1.0\nA,8,4\n": ":2: the columns differ in their conditions",
    f"{BARE}\n1.23457E+14,1,25,8,4\n": ":2: column 1 (chip): a spreadsheet has rounded the name",
    "wafer,part,fmax\n1,1,8\n,2,8\n": ":3: column 1 (wafer): empty, unlike the rows above",
    "dut,test,value,unit\nA,FMAX,815,MHz\nB,FMAX,1.2,GHz\nC,FMAX,1.1,\n":
        ":4: test 'FMAX' has no unit here, and several in the rows above",
    "dut,tnum,tname,value\nA,1,FMAX,8\nA,1,RO0,4\nB,1,,8\n": ":4: a result of test 1 has no name",
    "dut,test,conditions,value\nA,FMAX,1V-40C,8\n": ":2: column 3 (conditions): the conditions in",
}


@pytest.mark.parametrize("text", WRONG, ids=WRONG.values())
def test_what_is_unclear_is_refused(text):
    assert "standard input" + WRONG[text] in refusal("vfcal", "convert", "-", input=text)


def test_conditions_from_options_and_comments(profile):
    text = "chip,fmax,ro0\nA,815,407\n"
    assert convert(text, "--test-voltage", 0.9, "--test-temperature", -40).stdout == ONE
    assert "--test-voltage" in refusal("vfcal", "table", "-", "--profile", profile, input=text)
    done = convert("# Temp = -40, VDD = 0.9\n" + text + "# VDD = 1.0\nA,900,450\n")
    assert done.stdout == ONE + "A,1,-40,900,450\n"
    assert "several voltages from the headers; temperature from the file's header" in done.stderr


def test_a_file_maps_a_sites_tests(tmp_path):
    tests = tmp_path / "tests.csv"
    tests.write_text("test,reading,voltage_v,temperature_c\nCORE_SPEED_*,fmax_ghz,,-40\n"
                     "2010,ro_path0,0.9,-40\nFMAX_*,ignore,,\n")
    text = ("chip,test_num,test_name,result\nA,1,CORE_SPEED_0.9V,0.815\nA,2010,PMON,407\n"
            "A,3,FMAX_0.9V_-40C,1\n")
    assert convert(text, "--tests", tests).stdout == ONE
    assert [(row["test"], row["reading"]) for row in rows(
        "vfcal", "convert", "-", "--list", "--tests", tests, input=text)
    ] == [("CORE_SPEED_0.9V", "fmax_mhz"), ("PMON", "ro_path0_mhz"), ("FMAX_0.9V_-40C", "")]


@pytest.mark.parametrize("rule, result", [("last", "820,405,pass"), ("first", "815,407,fail"),
                                          ("worst", "810,405,fail")])
def test_the_rule_for_retests(rule, result):
    text = f"{BARE},pf\nA,1,25,815,407,F\nB,1,25,1,1,P\nA,1,25,810,405,P\nA,1,25,820,,P\n"
    assert convert(text, "--retest", rule).stdout.splitlines()[1] == "A,1,25," + result
    assert "line 4 retests chip A of line 2" in refusal("vfcal", "convert", "-", "--retest=refuse",
                                                        input=text)


@pytest.mark.parametrize("text, options, failed", [
    (f"{BARE},pf\nA,1,85,8,4,F\nA,1,25,8,4,P\nB,1,85,8,4,P\n", [], "A"),
    (f"{BARE},hard_bin\nA,1,25,8,4,1\nB,1,25,8,4,2\nC,1,25,8,4,7\n", [], "BC"),
    (f"{BARE},hard_bin\nA,1,25,8,4,1\nB,1,25,8,4,2\nC,1,25,8,4,7\n", ["--pass-bins=1,2"], "C"),
    (f"{BARE},result,hard_bin\nA,1,25,8,4,PASS,2\nB,1,25,-5,4,FAIL,1\n", [], "B"),
    (f"{BARE},part_flg\nA,1,25,8,4,0x08\nB,1,25,8,4,1\n", [], "A"),
    (f"{BARE},Overall Result\nA,1,25,8,4,Fail (IDDQ)\nB,1,25,8,4,Pass\nC,1,25,8,4,Error\n", [],
     "AC"),
    (f"{BARE},Bin No\nA,1,25,8,4,Bin 1\nB,1,25,8,4,BIN5\nC,1,25,8,4,-1\nD,1,25,8,4,FAIL\n", [],
     "BCD"),
    (f"{BARE},Fail\nA,1,25,8,4,0\nB,1,25,8,4,1\nC,1,25,8,4,IDDQ\nD,1,25,8,4,\n", [], "BC"),
    ("chip,bin,vdd,temp,fmax,ro0\nA,1,1,25,8,4\nB,7,1,25,8\nC,9\n", [], "BC"),
    ("chip,test,value,status\nA,IDD,9,fail\nA,FMAX_1V_25C,8,pass\n"
     "B,IDD,9,fail\nB,IDD,1,pass\nB,FMAX_1V_25C,8,pass\n", [], "A"),
])
def test_which_parts_failed(text, options, failed):
    result = rows("vfcal", "convert", "-", *options, input=text)
    assert {row["chip"] for row in result if row["part_result"] == "fail"} == set(failed)


def test_a_verdict_that_is_not_understood_is_named():
    assert "1 verdict such as 'Hold'" in convert(f"{BARE},status\nA,1,25,8,4,Hold\n").stderr


def test_errors_and_flags_are_no_readings():
    cells = "ERR", "N.A.", "1.#INF", "-nan", "***", "NT"
    done = convert("dut,test,value,parm_flg\nA,FMAX,815,4\n"
                   + "".join(f"A,RO{ring},{cell},0\n" for ring, cell in enumerate(cells)))
    assert done.stdout.splitlines()[1].strip(",") == "A" and '7 "no reading"' in done.stderr


@pytest.mark.parametrize("titles", ["Wafer: {}\nTemp: {} C\nOperator: Kim\n",
                                    "Wafer,{}\nTemperature,{},\nOperator:,Kim\n",
                                    "# Program: a, Wafer: {}, Temp: {}\n"])
def test_each_block_of_a_file_has_its_own_titles(titles):
    block = titles + "part,FMAX_1V,RO0_1V\n1,{},400\n"
    found = rows("vfcal", "convert", "-", input=block.format(1, 25, 815) + block.format(2, 85, 700))
    assert [(row["chip"], row["temperature_c"], row["fmax_mhz"]) for row in found] == [
        ("1_1", "25", "815"), ("2_1", "85", "700")]


def test_a_small_number_among_unix_times_is_one_too():
    log = "chip,time,ro0\nA,{},400\nA,41000,399\n"
    assert "1970-01-01T11:23:20Z" in convert(log.format(1700000000), "--log").stdout
    assert "1970-01-01T00:00:41Z" in convert(log.format(1700000000000), "--log").stdout
    assert "41000 has no unit" in refusal("vfcal", "convert", "-", input=log.format("2024-01-31"))


def test_a_name_that_needs_quotes_has_them_in_every_row():
    text = "chip,voltage_v,temperature_c,fmax_mhz,lot\n" + "".join(
        f"{chip},{volts},25,815,{lot}\n" for volts in (0.9, 1)
        for chip, lot in [('"A,1"', "L"), ("B", '"L;2"'), ("C" * 5000, "L"), ("D", "L")])
    assert sorted(convert(text).stdout.splitlines()) == sorted(text.splitlines())


def test_a_column_with_no_heading_is_counted():
    done = convert(TIDY.replace("\n", ",,\n") + "A,0.9,-40,815,407,400,\n")
    assert done.stdout == ONE and "1 column with no heading ignored" in done.stderr


@pytest.mark.parametrize("place", ["07,003,-02", "7.0,3.0,-2.0", "7,+3,-2"])
def test_a_number_in_another_form_is_the_same_die(place):
    text = f"wafer,x,y,vdd,temp,fmax\n7,3,-2,0.9,25,800\n{place},0.9,85,700\n70,3,-2,0.9,25,600\n"
    chips = [row["chip"] for row in rows("vfcal", "convert", "-", input=text)]
    assert chips == ["7_3_-2", "7_3_-2", "70_3_-2"]


def test_a_typical_row_is_a_chip_unless_it_follows_a_limit():
    text = "part,FMAX_0.9V_25C\nMin,1\nTyp,2\nMax,3\nA,800\nN,810\nnominal,820\nMean,810\nN,3\n"
    chips = [row["chip"] for row in rows("vfcal", "convert", "-", input=text)]
    assert chips == ["A", "N", "nominal"]


def test_identities():
    text = ("lot,wafer,die_x,die_y,part_id,site,FMAX_1V_25C\n"
            "L,1,5,-2,1,0,800\nL,1,6,-2,2,1,810\nL,1,5,-2,3,1,820\n")

    def chips(*options):
        return [(row["chip"], row["fmax_mhz"])
                for row in rows("vfcal", "convert", "-", *options, input=text)]

    assert chips() == [("L_1_5_-2", "820"), ("L_1_6_-2", "810")]
    assert chips("--id", "site,part_id") == [("0_1", "800"), ("1_2", "810"), ("1_3", "820")]
    assert "no column 'ecid'" in refusal("vfcal", "convert", "-", "--id=ecid,nothing",
                                         input=text.replace("part_id", "n"))


def test_wide_long_and_packed_lots_give_the_clean_results(profile, tmp_path):
    chips = results_of(read_csv(CASES / "lot.csv"))
    wide = write_csv(tmp_path / "wide.csv", [{"part_id": chip, **chips[chip]} for chip in chips])
    long = write_csv(tmp_path / "long.csv", [
        {"dut": chip, "test_name": test, "result": float(chips[chip][test]) * 1e6, "units": "Hz"}
        for test in chips["D0"] for chip in chips])
    packed = tmp_path / "long.csv.gz"
    packed.write_bytes(gzip.compress(long.read_bytes()))
    for path in wide, long, packed:
        assert fit(tmp_path, path).read_text() == profile.read_text()
        assert table(path, profile) == table("lot.csv", profile)


@pytest.mark.parametrize("text", [
    TIDY + "A,0.8,25,<400,200\nA,0.7,25,FAIL,\nA,1.3,25,>2000,900\n",
    "chip,voltage_v,temperature_c,fmax_mhz,frequency_mhz,vmin_v,pass,tuned\n"
    "A,,25,,800,0.91,,1\nA,,25,,900,0.91,,1\nA,,25,,2000,>1.3,,0\n"
    "A,1,85,,900,,pass,0\nA,1,85,,950,,fail,0\n",
    "chip,time_h,voltage_v,temperature_c,ro_path0_mhz\nA,0,1,25,400\nA,24,1,25,399\nA,0,,,398\n",
], ids=["bounds", "searches and a shmoo", "a log"])
def test_convert_loses_nothing(text):
    done = convert(text)
    assert (done.stdout, done.stderr) == (text, "")


def test_a_wide_vmin_search():
    row, = rows("vfcal", "convert", "-", input="chip,VMIN_1.2GHZ_85C (mV)\nA,950\n")
    assert (row["frequency_mhz"], row["vmin_v"], row["temperature_c"]) == ("1200", "0.95", "85")


def test_no_temporary_file_is_a_clear_error(tmp_path):
    assert "$TMPDIR" in refusal("vfcal", "convert", "-", input=ONE,
                                env={"TMPDIR": str(tmp_path / "none")})
