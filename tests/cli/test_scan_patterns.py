# SPDX-License-Identifier: GPL-2.0-only
"""The pattern files that vfcal-design test-voltage reads."""
import gzip
import random
import subprocess

import pytest

from support import CHECKED, ENV, run, scan_oracle as oracle
from support.design_support import soak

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
    assert patterns.vectors == [dict(i0=0, i1=1, i2=1, f2=1, f0=1, f1=0, f3=0, f4=1),
                                dict(i0=1, i1=0, i2=0, f2=0, f0=0, f1=1, f3=1, f4=1)]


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


@pytest.mark.parametrize("text", [PLAIN, STIL], ids=["plain", "stil"])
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
