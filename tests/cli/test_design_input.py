# SPDX-License-Identifier: GPL-2.0-only
"""Netlists and Liberty as people write them, and what is said when they are wrong."""
import gzip
import re
import subprocess
import sys

import pytest

from support import ENV, EXAMPLES, refusal, rows
from support.design_support import CORNERS, NOMINAL, SMALL, mapped, written
from support.ring_oracles import equivalent

LIBERTY = NOMINAL.read_text()


def delay_ps(netlist, *libraries):
    return float(rows("vfcal-design", "time", netlist, "--liberty", *libraries)[0]["delay_ps"])


def line_of(text, words):
    return text[:text.index(words)].count("\n") + 1


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    return written(tmp_path_factory.mktemp("small") / "small.v", SMALL)


@pytest.fixture(scope="module")
def plain_ps(small):
    return delay_ps(small, NOMINAL)


def in_ns_and_pf(text):
    def scale(match):
        return re.sub(r"(?<![\w.])[\d.]+", lambda number: f"{float(number[0]) / 1e3:e}", match[0])

    text = re.sub(r"(values|index_\d) \(.*?\)|capacitance : [\d.]+", scale, text)
    return text.replace('"1ps"', '"1ns"').replace("(1, ff)", "(1, pf)")


def without_senses(text):
    """The functions then decide which edges each arc joins, so a misread one changes the delay."""
    return re.sub(r"timing_sense : \w+;", "", text)


def transposed(text):
    def flip(match):
        table = [row.split(", ") for row in re.findall(r'"(.*?)"', match[0])]
        return "values (" + ", \\\n".join(f'"{", ".join(row)}"' for row in zip(*table)) + ")"

    text = re.sub(r"(variable|index)_([12])", lambda m: f"{m[1]}_{3 - int(m[2])}", text)
    return re.sub(r"values \(.*?\)", flip, text)


@pytest.mark.parametrize("save", [
    lambda text: in_ns_and_pf(text).encode(),
    lambda text: transposed(text).encode(),
    lambda text: gzip.compress(text.encode()),
    lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    lambda text: text.encode("utf-16"),
    lambda text: re.sub(r"(cell|pin) \((\w+)\)", r'/* é */ \1("\2")', text).encode("latin-1"),
    lambda text: without_senses(text).replace("!(A&B)", "(A B)'").replace(
        "A^B", "A*!B + !A*B").encode(),
    lambda text: without_senses(text).encode(),
], ids="units axes gzip windows utf-16 quotes operators no-sense".split())
def test_a_library_in_another_form_gives_the_same_delay(save, small, plain_ps, tmp_path):
    assert save(LIBERTY) != LIBERTY.encode()
    (tmp_path / "other.lib").write_bytes(save(LIBERTY))
    assert delay_ps(small, tmp_path / "other.lib") == pytest.approx(plain_ps, abs=0.011)


@pytest.mark.parametrize("side, expected_ps", [("b", 70), ("1'b1", 70), ("1'b0", 30)])
def test_a_conditional_arc_counts_only_if_it_can_hold(side, expected_ps, tmp_path):
    def arc(when, ps):
        tables = "".join(f'{name} (scalar) {{ values ("{ps}"); }}'
                         for name in ("cell_rise", "cell_fall"))
        return f'timing () {{ related_pin : "A"; when : "{when}"; {tables} }}'

    library = written(tmp_path / "when.lib", LIBERTY[:LIBERTY.rindex("}")] + f"""
        cell (X) {{ pin (A, B) {{ direction : input; }} pin (Y) {{ direction : output;
            function : "A^B"; {arc("B", 70)} {arc("!B", 30)} }} }} }}""")
    netlist = written(tmp_path / "when.v", f"""module w (input a, b, output y);
        X x (.A(a), .B({side}), .Y(y)); endmodule""")
    assert delay_ps(netlist, library) == expected_ps


@pytest.mark.parametrize("name, text", [
    ("pair.bench", "INPUT(enable)\nOUTPUT(carry)\n# all three\ncarry = AND(enable, a, b)\n"
                   "INPUT(a)\nINPUT(b)\n"),
    ("pair.blif", ".model pair\n.inputs enable \\\na b\n.outputs carry\n"
                  ".names enable a b carry\n0-- 0\n-0- 0\n--0 0\n.end\n"),
    ("pair.v", "module pair (input enable, a, b, output carry);\n"
               "assign carry = &{enable, a, b}; endmodule\n"),
], ids=["bench", "blif", "verilog"])
def test_mapping_keeps_the_function(name, text, tmp_path):
    by_hand = written(tmp_path / "hand.v", """module pair (enable, a, b, carry);
        input enable, a, b; output carry; wire n;
        NAND3 g (.A(enable), .B(a), .C(b), .Y(n)); INV i (.A(n), .Y(carry)); endmodule""")
    assert equivalent(by_hand, mapped(written(tmp_path / name, text), NOMINAL, tmp_path), NOMINAL,
                      tmp_path)


@pytest.mark.parametrize("old, new, cause", [
    ("INV i0", "INVERT i0", "unknown cell INVERT"),
    (".A(n0), .Y(t1)", ".A(n0), .Z(t1)", "has no pin Z"),
    (".A(n0), .Y(t1)", ".Y(t1)", "input A of i0 is not connected"),
    (".A(n0), .Y(t1)", ".A(t1), .Y(t1)", "loop runs through net t1"),
    (".A(n0), .Y(t1)", ".A(n0), .Y(d0)", "d0 has two drivers"),
    (".A(n0), .Y(t1)", ".A(n9), .Y(t1)", "nothing drives net n9"),
    (".A(n0), .Y(t1)", ".A(n0) .Y(t1)", "expected"),
    (".A(n0), .Y(t1)", f".A({'{' * 1000}n0{'}' * 1000}), .Y(t1)", "nested"),
], ids=lambda text: text[:20])
def test_a_bad_netlist_is_named_with_its_line(old, new, cause, tmp_path):
    netlist = written(tmp_path / "bad.v", SMALL.replace(old, new))
    message = refusal("vfcal-design", "time", netlist, "--liberty", NOMINAL)
    assert f"bad.v:{line_of(SMALL, old)}:" in message and cause in message


@pytest.mark.parametrize("name, text, cause", [
    ("bad.bench", "INPUT(a)\nOUTPUT(y)\ny = FOO(a)\n", "unknown gate FOO"),
    ("bad.bench", "INPUT(a)\nOUTPUT(y)\ny = AND(a, y)\n", "loop"),
    ("bad.bench", "INPUT(a)\nOUTPUT(y)\ny = AND(a, b)\n", "nothing drives b"),
    ("bad.blif", ".inputs a\n.names a y\n11 1\n.outputs y\n", "expected a row of 1"),
    ("bad.v", "module m (input a, output reg y);\nalways @*\ny = a +;\nendmodule\n", "syntax"),
], ids=lambda text: text[-12:])
def test_bad_unmapped_logic_is_named_with_its_line(name, text, cause, tmp_path):
    message = refusal("vfcal-design", "time", written(tmp_path / name, text), "--liberty", NOMINAL)
    assert f"{name}:3:" in message and cause in message


@pytest.mark.parametrize("old, new, cause", [
    ('"1ps"', '"1 furlong"', "time_unit"),
    ("area : 0.6;", "area : wide;", "needs a number"),
    ('"!(A|B)"', '"!(A|"', "not a Boolean expression"),
    ("cell_rise (delay)", "cell_rise (missing)", "missing"),
    ('values ("', 'values ("1, ', "has 10 values"),
    ("area : 0.6;", "a () {" * 1000, "nested"),
], ids=lambda text: text[:20])
def test_a_bad_library_is_named_with_its_line(old, new, cause, small, tmp_path):
    library = written(tmp_path / "bad.lib", LIBERTY.replace(old, new, 1))
    message = refusal("vfcal-design", "time", small, "--liberty", library)
    assert f"bad.lib:{line_of(LIBERTY, old)}:" in message and cause in message


@pytest.mark.parametrize("old, new, cause", [
    ("cell (NOR2)", "cell (NOR2_X)", "is missing from"),
    ('"!(A|B)"', '"A|B"', "cell NOR2 has other"),
    ("nom_voltage : 0.5", "nom_voltage : 1.1", "give each corner once"),
])
def test_corners_must_match(old, new, cause, small, tmp_path):
    text = LIBERTY.replace("nom_voltage : 1.1", "nom_voltage : 0.5").replace(old, new)
    message = refusal("vfcal-design", "time", small, "--liberty", NOMINAL,
                      written(tmp_path / "low.lib", text))
    assert cause in message and "low.lib" in message and re.search(r"\.lib:\d+", message)


def test_files_that_are_cut_short(small, tmp_path):
    for data in LIBERTY.encode()[:5000], gzip.compress(LIBERTY.encode())[:900]:
        (tmp_path / "short.lib").write_bytes(data)
        assert re.search("short.lib.*(cut short|never closed|file ends)",
                         refusal("vfcal-design", "time", small, "--liberty",
                                 tmp_path / "short.lib"))


def test_a_nominal_point_that_is_no_corner(small):
    assert "nearest is 1.1 V and 40 C" in refusal(
        "vfcal-design", "time", small, "--liberty", *CORNERS, "--nominal-voltage", 1.08,
        "--nominal-temperature", 40, status=2)


def test_mapping_without_yosys(tmp_path):
    netlist = written(tmp_path / "a.bench", "INPUT(a)\nOUTPUT(y)\ny = NOT(a)\n")
    assert "needs yosys" in refusal("vfcal-design", "map", netlist, "--liberty", NOMINAL,
                                    env=dict(ENV, PATH=str(tmp_path)))


def test_the_example_library_is_what_its_script_writes(tmp_path):
    subprocess.run([sys.executable, EXAMPLES / "design/make_library.py", tmp_path], check=True)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {
        path.name: path.read_text() for path in CORNERS}
