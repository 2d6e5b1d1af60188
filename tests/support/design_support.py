# SPDX-License-Identifier: GPL-2.0-only
"""The libraries and circuits that the tests of vfcal-design use."""
import pytest

from support import EXAMPLES, run, shared

MAC = EXAMPLES / "design/mac.v"
CORNERS = sorted((EXAMPLES / "design/liberty").glob("*.lib"))
NOMINAL = EXAMPLES / "design/liberty/example_1p1v_40c.lib"
POINT = ["--nominal-voltage", 1.1, "--nominal-temperature", 40]
EXAMPLE = ["--liberty", *CORNERS, *POINT]
# Each shared library's nominal corner, and its point.
SHARED_LIBRARIES = {"n130": ("n130_1p2v_100c.lib", 1.2, 100),
                    "public": ("sg13g2_stdcell_typ_1p20V_25C.lib", 1.2, 25)}

# Two stages of a counter, in the example's cells.
SMALL = """module pair (clk, reset_n, enable, carry);
  input clk;
  input reset_n, enable;
  output carry;
  wire q0, q1, d0, d1, n0, t1, n1;
  XOR2 x0 (.A(q0), .B(enable), .Y(d0));
  NAND2 a0 (.A(q0), .B(enable), .Y(n0));
  INV i0 (.A(n0), .Y(t1));
  XOR2 x1 (.A(q1), .B(t1), .Y(d1));
  NAND2 a1 (.A(q1), .B(t1), .Y(n1));
  INV i1 (.A(n1), .Y(carry));
  DFFR f0 (.CK(clk), .RN(reset_n), .D(d0), .Q(q0));
  DFFR f1 (.CK(clk), .RN(reset_n), .D(d1), .Q(q1));
endmodule
"""


def soak(*values):
    """A further case of a parametrised test, which only `make soak` runs."""
    return pytest.param(*values, marks=pytest.mark.soak)


def shared_library(name):
    """Every corner, the nominal one, and the options that name them."""
    folder = shared(f"liberty/{name}")
    nominal, volts, degrees = SHARED_LIBRARIES[name]
    corners = sorted(folder.glob("*.lib"))
    return corners, folder / nominal, ["--liberty", *corners, "--nominal-voltage", volts,
                                       "--nominal-temperature", degrees]


def shared_case(name):
    """A small design of the optional data set, and the toy library's ff, ss and tt corners."""
    cases = shared("../cases/design")
    return cases / name, sorted(cases.glob("toy_*.lib"))


def mapped(netlist, library, folder, **options):
    path = folder / f"mapped-{netlist.stem}.v"
    run("vfcal-design", "map", netlist, "--liberty", library, "-o", path, **options)
    return path


def written(path, text):
    path.write_text(text)
    return path
