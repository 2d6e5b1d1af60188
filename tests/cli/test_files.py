# SPDX-License-Identifier: GPL-2.0-only
"""Test the CSV reader, and what the commands on tester files write."""
import json
import random
import re
import subprocess
from xml.etree import ElementTree

import pytest

from support import CHECKED, ENV, refusal, rows, run, tester_lots as lots, write_csv
from support.tester_scores import nominal_options

HEADER = "chip,voltage_v,temperature_c,fmax_mhz,ro_path0_mhz\n"
BODY = "a,0.9,-40,,400\na,1.1,-40,1250.5,500\nb,0.9,-40,,300\nb,1.1,-40,1000,600\n"
TEXT = HEADER + BODY
RESULT = [("a", "0.9", "-40", "1000.400"), ("a", "1.1", "-40", "1250.500"),
          ("b", "0.9", "-40", "500.000"), ("b", "1.1", "-40", "1000.000")]
GERMAN = TEXT.replace(",", ";").replace(".", ",")
OTHER_UNITS = ("a,900,233.15,,0.4\na,1100,233.15,1.2505,0.5\n"
               "b,900,233.15,,0.3\nb,1100,233.15,1,0.6\n")
SAME = {
    "decimal commas": GERMAN,
    "tabs": TEXT.replace(",", "\t"),
    "BOM and CRLF": "\ufeff" + TEXT.replace("\n", "\r\n"),
    "CR and no last newline": TEXT.replace("\n", "\r").strip(),
    "UTF-16": GERMAN.encode("utf-16"),
    "UTF-16BE with no BOM": TEXT.encode("utf-16-be"),
    "Latin-1": TEXT.replace("temperature_c", "Temp [°C]").encode("latin-1"),
    "quotes": re.sub(r"[^,\n]+", r'"\g<0>"', TEXT),
    "title, comments, empty rows": f"Lot 7, wafer 3\n\n# one\n{HEADER},,,,\n# two\n{BODY}\n",
    "Excel's hint": "sep=;\n" + GERMAN,
    "case, spaces": " Chip , VOLTAGE V,Temperature-C,F max,RO Path0\n" + BODY.replace(",", " , "),
    "reversed columns": "".join(",".join(line.split(",")[::-1]) + "\n" for line in TEXT.split()),
    "extra column": HEADER.replace("\n", ",note\n") + BODY.replace("\n", ',"two\nlines"\n'),
    "units": "chip,Voltage (mV),Temp [K],fmax_ghz,ro_path0 GHz\n" + OTHER_UNITS,
    "a row of units": "chip,Vdd,Temp,Fmax,ro_path0\n,mV,K,GHz,GHz\n" + OTHER_UNITS,
    "units twice": HEADER + ",V,-,-,-\n" + BODY,
    "NA": TEXT.replace(",,", ",NA,"),
    "thousands": TEXT.replace("1250.5", '"1,250.5"').replace("1000", '"1,000"'),
    "three decimals": GERMAN.replace("0,9", "0,900").replace("1,1", "1,100"),
    "joined files": TEXT.replace("b,0.9", "\ufeff" + HEADER + "b,0.9"),
}
WRONG = {
    "": ":1: no column chip",
    HEADER: ":1: no rows",
    TEXT.replace("voltage_v", "supply"): ":1: no column voltage_v",
    TEXT.replace("ro_path0_mhz", "Vdd"): ":1: column 5 (voltage_v): column 2 means the same",
    TEXT.replace("1.1", "1100"): ":3: column 2 (voltage_v): 1100 is impossible",
    TEXT.replace("1250.5", "-3"): ":3: column 4 (fmax_mhz): -3 is impossible",
    TEXT.replace("300", "#DIV/0!"): ":4: column 5 (ro_path0_mhz): '#DIV/0!' is not a number",
    TEXT.replace("b,1.1", "b,"): ":5: column 2 (voltage_v): every row needs",
    TEXT.replace("b,1.1", ",1.1"): ":5: column 1 (chip)",
    TEXT.replace("1250.5", "1250,5"): ":3: 6 cells, but the header has 5",
    TEXT[:-10]: ":5: 3 cells",
    TEXT.replace("b,0.9", '"b,0.9'): ":4: a quote is not closed",
    TEXT.replace("b,0.9", "#b,0.9"): ":4: a comment or data?",
    GERMAN.replace("1250,5", "1250.5"): ":3: column 4 (fmax_mhz): '1250.5', but earlier",
    HEADER.replace(",", ";") + "a;1;25;1.250;500\n": ":2: column 4 (fmax_mhz): is the '.' in",
    TEXT.replace("400", "4\x0000"): ":2: binary data",
    TEXT + "x" * 1100000: ":6: the line is longer than 1048576 bytes",
    TEXT + "," * 20000: ":6: more than 16384 cells",
}
STEP = ["vfcal", "table", "--method", "sensitivity"]
ODD_NAMES = ["=SUM(A1)", "+1", "-1", "@x", 'a,"b"', "<svg onload=x>&", "芯片"]


def result_of(path, *options, **more):
    return [tuple(row.values()) for row in rows(*STEP, path, *options, **more)]


def saved(folder, content):
    path = folder / "in.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


@pytest.mark.parametrize("form", SAME)
def test_files_as_people_save_them(tmp_path, form):
    assert result_of(saved(tmp_path, SAME[form])) == RESULT


@pytest.mark.parametrize("text", WRONG, ids=WRONG.values())
def test_an_error_names_the_place_and_prints_no_data(tmp_path, text):
    done = run(*STEP, saved(tmp_path, text), status=1)
    assert "in.csv" + WRONG[text] in done.stderr
    assert done.stdout == "" and done.stderr.count("\n") == 1


def test_rows_in_any_order_from_a_pipe():
    order = [3, 0, 2, 1]
    text = HEADER + "".join(BODY.splitlines(keepends=True)[i] for i in order)
    assert result_of("-", input=text) == [RESULT[i] for i in order]


def test_map_renames_and_takes_a_unit_from_either_side(tmp_path):
    path = saved(tmp_path, "DUT,VCORE,Tj (K),Speed [GHz],环\n" + OTHER_UNITS)
    pairs = ["chip=dut", "voltage_mv=VCORE", "temperature_c=Tj (K)", "fmax_mhz=Speed [GHz]",
             "ro_path0_ghz=环"]
    assert result_of(path, *[f"--map={pair}" for pair in pairs]) == RESULT
    assert "no column 'die'" in refusal(*STEP, path, "--map", "chip=die")
    assert "OURS=YOURS" in refusal(*STEP, path, "--map", "chip", status=2)


def test_damaged_files_never_crash(tmp_path):
    rng = random.Random(1)
    for _ in range(60):
        data = bytearray(rng.choice([TEXT.encode(), GERMAN.encode("utf-16")]))
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(data))
            data[at:at + rng.randint(0, 3)] = rng.choice([b'"', b",", b"\n", b"e9", b"\xff", b""])
        done = subprocess.run([CHECKED / STEP[0], *STEP[1:], saved(tmp_path, bytes(data)),
                               "--format", "json"], capture_output=True, env=ENV)
        assert done.returncode in (0, 1), (data, done.stderr)
        assert done.returncode or json.loads(done.stdout)


def test_names_stay_text(tmp_path):
    path = write_csv(tmp_path / "in.csv", [{**row, "chip": name} for name in ODD_NAMES
                                           for row in lots.field(lots.dies(1, 1), [lots.NOMINAL])])
    assert [row["chip"] for row in json.loads(run(*STEP, path, "--format", "json").stdout)
            ] == ODD_NAMES
    assert [row[0] for row in result_of(path)] == ["'" + n for n in ODD_NAMES[:4]] + ODD_NAMES[4:]


def test_each_command_draws_its_chart(tmp_path):
    name, chart, profile = ODD_NAMES[5], tmp_path / "chart.svg", tmp_path / "profile.json"
    die = lots.dies(1, 2, name)[0]
    field = write_csv(tmp_path / "field.csv", lots.field([die]))
    bins = write_csv(tmp_path / "bins.csv", [{"bin": name, "voltage_v": 1, "frequency_mhz": 500}])
    log = write_csv(tmp_path / "log.csv", lots.log(die, months=12)[0])
    for command, words in [
        (["fit", write_csv(tmp_path / "lot.csv", lots.lot(8)), *nominal_options(*lots.NOMINAL),
          "-o", profile], ["Error of Fmax", "100 °C"]),
        (["table", field, "--profile", profile], [name, "Voltage (V)"]),
        (["table", field, "--method", "sensitivity"], [name]),
        (["bin", field, "--profile", profile, "--bins", bins], [name, "reject"]),
        (["aging", log, "--profile", profile, "--margin-ps", 9], [name, "corrected", "margin"]),
    ]:
        run("vfcal", *command, "--plot", chart)
        text = "".join(ElementTree.parse(chart).getroot().itertext())
        assert all(word in text for word in words)
        assert not re.search(r"\b(nan|inf)\b", chart.read_text())
    assert "would be overwritten" in refusal(*STEP, field, "--plot", field, status=2)
