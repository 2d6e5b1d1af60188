# SPDX-License-Identifier: GPL-2.0-only
"""The pattern files that vfcal-design test-voltage reads."""
import gzip
import random
import subprocess

import pytest

from support import CHECKED, ENV, run, scan_oracle as oracle
from support.design_support import shared_case, soak, written

PLAIN = """version 1
inputs i0 i1 i2
chain f2 f0 f1
chain f3 f4
011 110 01
100 001 11
"""
# The same test. The first bit of a load ends furthest from the scan input, and passes the "!".
STIL = r"""STIL 1.0 { Design 2005; }
Header { Title "a } in a title"; History { Ann {* } and { *} } }
Signals { "clk" In; "i0" In; "i1" In; "i2" In; "si1" In { ScanIn; } "si2" In; "se" In; }
SignalGroups {
   "_data" = '"i2" + "i0" + i1'; // three
   "_pi" = '"clk" + "_data" + "si1" + "si2" + "se"';
   "_si2" = '"si2"' { ScanIn; }
   "_po" = '"n7" + "n8" + "n9"';
}
ScanStructures {
   ScanChain "1" { ScanLength 3; ScanIn "si1"; ScanCells "made.f2.SD" "made.f0.SD" ! "made.f1.SD"; }
   ScanChain "2" { ScanIn "si2"; ScanCellType { CellIn "SD"; } ScanCells { "made.f3" ; "f4" ; } }
}
Procedures { "load_unload" { Shift { V { "clk"=P; "si1"=#; } } } }
Pattern "_pattern_" {
   W "_default_WFT_";
   "precondition": C { "_pi"=\r7 0 ; }
   Macro "test_setup";
   "pattern 0": Call "load_unload" { "si1"=\r3 1 ; "_si2"=N10; }
   Call "capture" { "_pi"=P101NN0; "_po"=HLX; }
   /* A second one. */
   "pattern 1": Call "load_unload" { "so1"=HHL; "si1"=0\r2 0; "si2"=11; }
   Call "capture" { "_pi"=P010
                          000; }
   "end": Call "load_unload" { "so1"=LLH; }
}
"""
ATALANTA = """* Name of circuit:  made.bench
* Primary inputs :
  i0 i1 i2 q2
  q0 q1 q3 q4

* Primary outputs:
  n7 n8 n9

* Test patterns and fault free responses:

   1: 01111001 101
n7->n8 /0
   1: 10000111 001
"""
FAN = """i0 i1 i2  |
f2 f0 f1 f3 f4  |
n7 n8 n9
BASIC_SCAN
_num_of_pattern_2
_pattern_1 011 |  | 11001 |  | 101 |  | 00000
_pattern_2 100 |  | 00111 |  | 001 |  | 00000
"""
VECTORS = [dict(i0=0, i1=1, i2=1, f2=1, f0=1, f1=0, f3=0, f4=1),
           dict(i0=1, i1=0, i2=0, f2=0, f0=0, f1=1, f3=1, f4=1)]


@pytest.fixture(scope="module")
def command(tmp_path_factory):
    folder = tmp_path_factory.mktemp("design")
    netlist = oracle.write_random_netlist(folder / "made.v", 1, n_inputs=3, n_flops=5, n_gates=10)
    return ["vfcal-design", "test-voltage", netlist, "--liberty",
            oracle.write_library(folder, 1.0), oracle.write_library(folder, 1.2)]


def read(command, folder, data, *options):
    (folder / "in.txt").write_bytes(data.encode() if isinstance(data, str) else data)
    run(*command, "--patterns", folder / "in.txt", "--write-patterns", folder / "out.txt", *options)
    return oracle.read_patterns(folder / "out.txt")


@pytest.mark.parametrize("data", [
    PLAIN, STIL, PLAIN.replace("\n", "\r\n"), "\ufeff" + PLAIN, gzip.compress(STIL.encode()),
    PLAIN.replace(" ", ",").upper().replace("I0,I1,I2", "i0,i1,i2").replace("F", "f"),
    "* from elsewhere\n\ninputs i2 clk\ninputs i1 i0\nchain q2 q0 q1 # nets\nchain q3 q4\n"
    "outputs n7\n  1: 1010_110_01 -> 1\n  2: 0001_001_11 -> 0",
], ids=["plain", "stil", "crlf", "bom", "gzip", "commas", "reordered"])
def test_one_test_in_many_spellings(command, tmp_path, data):
    patterns = read(command, tmp_path, data)
    assert patterns.chains == [["f2", "f0", "f1"], ["f3", "f4"]]
    assert patterns.vectors == VECTORS


@pytest.mark.parametrize("data, chains", [
    (STIL.replace("made.", "TOP."), ["f2 f0 f1", "f3 f4"]),
    (ATALANTA, ["f0 f1 f2 f3 f4"]),
    ("01110101\n10001011\nEND\n", ["f0 f1 f2 f3 f4"]),
    (FAN, ["f2 f0 f1 f3 f4"]),
], ids=["stil-top", "atalanta-test", "atalanta-vec", "fan"])
def test_the_same_test_from_other_generators(command, tmp_path, data, chains):
    patterns = read(command, tmp_path, data)
    assert patterns.vectors == VECTORS and list(map(" ".join, patterns.chains)) == chains


@pytest.mark.parametrize("name, netlist, patterns, n_vectors", [
    ("stil-top", "d.v", "p.stil", 1), ("atalanta", "d.bench", "p.vec", 3)])
def test_shared_pattern_files(name, netlist, patterns, n_vectors):
    case, (*_, library) = shared_case(name)
    assert f"patterns: {n_vectors} vectors" in run(
        "vfcal-design", "test-voltage", case / netlist, "--liberty", library, "--vth", 0.4,
        "--patterns", case / patterns).stderr


SCANNED = """module scanned (input clk, se, si, a, output y);
INV buffer (.A(se), .Y(shift));
SDFF r0 (.CK(clk), .RN(1'b1), .E(shift), .S(si), .D(a), .Q(q0));
SDFF r1 (.CK(clk), .RN(1'b1), .E(shift), .S(q0), .D(q1), .Q(q1));
SDFF r2 (.CK(clk), .RN(1'b1), .E(shift), .S(q1), .D(y), .Q(y));
endmodule
"""


@pytest.mark.parametrize("old, new, level", [
    ("pin (E) {", "pin (E) { nextstate_type : scan_enable;", 1),
    ("cell (SDFF) {",
     "cell (SDFF) { test_cell () { pin (E) { signal_type : test_scan_enable; } }", 1),
    ("cell (SDFF) {",
     "cell (SDFF) { test_cell () { pin (E) { signal_type : test_scan_enable_inverted; } }", 0),
], ids=["pin", "test-cell", "inverted"])
def test_a_scan_enable_is_held_off(old, new, level, tmp_path):
    plain = oracle.write_library(tmp_path, 1.0)
    marked = written(tmp_path / "marked.lib", plain.read_text().replace(old, new))
    command = ["vfcal-design", "test-voltage", written(tmp_path / "s.v", SCANNED), "--vth", 0.3,
               "--format", "csv", "--liberty"]
    done = run(*command, marked)
    assert f"scan enable: se is held at {level}" in done.stderr
    assert (done.stdout == run(*command, plain, "--hold", f"se={level}").stdout
            != run(*command, plain).stdout)
    # Bare vectors may have a column for it, or not.
    for bits in "101101\n", "01101\n":
        assert read([*command, marked], tmp_path, bits).vectors == [
            dict(si=0, a=1, r0=1, r1=0, r2=1)]


def test_what_is_written_reads_back_the_same(command, tmp_path):
    first = run(*command, "--chains", 2, "--write-patterns", tmp_path / "p.txt", "--format", "csv")
    assert run(*command, "--patterns", tmp_path / "p.txt", "--format", "csv").stdout == first.stdout
    assert "--chains 3" in run(*command, "--patterns", tmp_path / "p.txt", "--chains", 3,
                               status=2).stderr


def test_bare_bits_follow_the_netlist_and_open_ones_are_random(command, tmp_path):
    patterns = read(command, tmp_path, "100X0001\n" * 70, "--chains", 2)
    assert patterns.chains == [["f0", "f1", "f2"], ["f3", "f4"]]
    assert {"".join(map(str, vector.values())) for vector in patterns.vectors} == {
        "10000001", "10010001"}


@pytest.mark.parametrize("text, old, new, message", [
    (PLAIN, "version 1", "version 2", ":1: version 2"),
    (PLAIN, "i1", "i7", ":2: the netlist has no input i7"),
    (PLAIN, "i1", "i0", ":2: i0 is listed twice"),
    (PLAIN, " i1", "", ":5: i1 is given no value"),
    (PLAIN, "f4", "i0", ":4: the netlist has no flip-flop i0"),
    (PLAIN, "f4", "f0", ":4: f0 is in a chain already"),
    (PLAIN, " f4", "", ":5: f4 is in no chain"),
    (PLAIN, "f3 f4", "", ":4: a chain with no flip-flops"),
    (PLAIN, "001 11", "001 1", ":6: 7 bits"),
    (PLAIN, "001 11", "001 111", ":6: 9 bits"),
    (PLAIN, "001 11", "021 11", ":6: '2' for f0"),
    (PLAIN, "001 11", "001 11\ninputs clk", ":7: names must come before"),
    (PLAIN, "011 110 01\n100 001 11", "", ": no vectors"),
    (ATALANTA, "i1", "i7", ":3: the netlist has no input i7"),
    (ATALANTA, "01111001", "0111100", ":11: 7 bits"),
    (ATALANTA, "   1: 100", "100", ":13: expected a number"),
    (FAN, "BASIC_SCAN", "LAUNCH_ON_SHIFT", ":4: only BASIC_SCAN"),
    (FAN, "| 001 |  | 00000", "", ":7: a vector needs 7 fields"),
    (FAN, "of_pattern_2", "of_pattern_3", ": it announces 3 vectors, and has 2"),
    (STIL, '"f4" ;', "", ":15: f4 is in no chain"),
    (STIL, "P101NN0", "P101NN", ":20: _pi needs 7 values, and has fewer"),
    (STIL, "P101NN0", r"\r99999999999999999999 0", ":20: _pi needs 7 values, and has more"),
    (STIL, "P101NN0", "P1P1NN0", ":20: 'P' for i0"),
    (STIL, r"\r3 1", r"\h7", r":19: of the escapes in data, only \r"),
    (STIL, '"si2"=11', '"si2"=1', ":22: the data for si2 do not fit"),
    (STIL, '"si2"=11;', "", ":23: a capture needs a load of every chain"),
    (STIL, '"end":', 'Call "again" { "_pi"=P010000; }', ":25: a capture needs a load"),
    (STIL, '"end":', "Loop 5 { }", ":25: Loop and Include"),
    (STIL, "LLH; }\n}", "LLH; }", ":26: expected '}'"),
], ids=lambda value: value[:12])
def test_a_mistake_is_named_with_its_line(command, tmp_path, text, old, new, message):
    (tmp_path / "in.txt").write_text(text.replace(old, new))
    (tmp_path / "out.txt").write_text("old")
    done = run(*command, "--patterns", tmp_path / "in.txt", "--write-patterns",
               tmp_path / "out.txt", status=1)
    assert "in.txt" + message in done.stderr
    assert (tmp_path / "out.txt").read_text() == "old"


@pytest.mark.parametrize("text", [PLAIN, STIL, ATALANTA, FAN],
                         ids=["plain", "stil", "atalanta", "fan"])
@pytest.mark.parametrize("n_files", [15, soak(200)])
def test_damaged_files_are_read_or_refused(command, tmp_path, text, n_files):
    read(command, tmp_path, text)
    rng, n_refused = random.Random(1), 0
    for _ in range(n_files):
        at, to = rng.randrange(len(text)), rng.randrange(len(text))
        damaged = text[:at] + rng.choice(["", text[to:to + 30], text[at + 3:], text[to:],
                                          rng.choice("{};'\"\\=!\n") + text[at:]])
        (tmp_path / "in.txt").write_text(damaged)
        done = subprocess.run([CHECKED / command[0], *command[1:], "--patterns", "in.txt"],
                              cwd=tmp_path, env=ENV, capture_output=True, text=True, timeout=60)
        assert done.returncode == 0 or (done.returncode == 1 and "in.txt" in done.stderr), damaged
        n_refused += done.returncode
    assert n_refused > n_files / 4
