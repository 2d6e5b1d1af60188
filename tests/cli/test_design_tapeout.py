# SPDX-License-Identifier: GPL-2.0-only
"""What vfcal-design insert must keep as it was: power, hold, clocks and the library's rules."""
import re

import pytest

from support import refusal, rows, run, shared
from support.design_support import MAC, NOMINAL, SMALL, mapped, shared_case, soak, written
from support.layout_oracles import for_simulation, hold_slacks_ps, instances
from support.ring_oracles import assert_sound
from support.signoff_oracle import PLAIN_SDC, opensta

SOURCES = ["[all_registers -clock_pins]", "[all_inputs]"]
# The multiplexer is a lighter load than the wide inverter, so that r0 would reach r2 sooner.
LIGHTENED = """module lightened (input clk, a, output y, z);
  DFFR r0 (.CK(clk), .RN(1'b1), .D(a), .Q(p));
  INV_X3 g0 (.A(p), .Y(n0));
  INV g1 (.A(n0), .Y(n1));
  INV g2 (.A(n1), .Y(n2));
  DFFR r1 (.CK(clk), .RN(1'b1), .D(n2), .Q(y));
  DFFR r2 (.CK(clk), .RN(1'b1), .D(p), .Q(z));
endmodule
"""


def insert(netlist, library, folder, *options):
    run("vfcal-design", "insert", netlist, "--liberty", library, "-o", folder, "--max-paths", 50,
        *options)
    return folder / "with-rings.v"


def hold_losses_ps(original, with_rings, library, folder, wires=""):
    """What each endpoint lost, from registers and from inputs, under the SDC that insert wrote."""
    losses = []
    for source in SOURCES:
        before = hold_slacks_ps(original, library, folder, wires, source)
        after = hold_slacks_ps(with_rings, library, folder,
                               f"{wires}read_sdc {folder}/rings.sdc", source)
        assert set(after) <= set(before)
        losses += [before[end] - after[end] for end in after]
    assert losses
    return losses


def assert_powered(original, with_rings):
    before, after = instances(original), instances(with_rings)
    supplies = [pins for _, pins in before.values() if len(pins) > 1]
    assert before and {name: after[name][1] for name in before} == {
        name: pins for name, (_, pins) in before.items()}
    assert len(after) > len(before)
    for name in after.keys() - before.keys():
        assert after[name][1] == max(supplies, key=len, default={}), name


@pytest.mark.parametrize("wires", ["", "set_load 9 [get_nets p]; set_load 30 [get_nets n1]\n"],
                         ids=["bare", "wired"])
def test_ballast_gives_back_the_hold_slack_that_a_multiplexer_takes(wires, tmp_path):
    netlist = written(tmp_path / "a.v", LIGHTENED)
    library = written(tmp_path / "a.lib", re.sub(
        r"(timing \(\) [^{}]*{[^{}]*)setup_rising(.*\n.*) }\n",
        r"\1setup_rising\2 \1hold_rising\2 }\n",
        NOMINAL.read_text()).replace('"1ps"', '"1ns"'))
    sdc = written(tmp_path / "a.sdc", f"set period 100\n{PLAIN_SDC}{wires}")
    with_rings = insert(netlist, library, tmp_path, "--full-multiplexers",
                        *["--sdc", sdc] * bool(wires))
    assert max(hold_losses_ps(netlist, with_rings, library, tmp_path, wires)) <= 0
    bare = written(tmp_path / "bare.v",
                   re.sub(r".*\n.* vfcal_hold_g.*", "", with_rings.read_text()))
    assert max(hold_losses_ps(netlist, bare, library, tmp_path, wires)) > 1000


def test_a_delay_cell_stays(tmp_path):
    case, (*_, library) = shared_case("hold-buffer")
    with_rings = insert(case / "d.v", library, tmp_path)
    assert instances(with_rings)["hold0"][0] == "DLY"
    assert max(hold_losses_ps(case / "d.v", with_rings, library, tmp_path)) <= 0


def test_power_pins_are_kept_and_added_cells_get_them(tmp_path):
    case, (*_, library) = shared_case("power-pins")
    with_rings = insert(case / "d.v", library, tmp_path)
    assert_powered(case / "d.v", with_rings)
    assert all(pins == {"VDD": "VDD", "VSS": "VSS"} for _, pins in instances(with_rings).values())


def test_the_sdc_opens_the_loops_and_added_cells_are_marked_to_keep(tmp_path):
    with_rings = insert(written(tmp_path / "a.v", SMALL), NOMINAL, tmp_path)
    text = with_rings.read_text()
    assert len(re.findall(r"\(\* keep.*\n  \w+ vfcal_", text)) == len(
        re.findall(r"^  [A-Z]\w+ vfcal_", text, re.M)) > 20

    def report(sdc):
        return opensta(with_rings, [NOMINAL], tmp_path, f"set period 1000\n{PLAIN_SDC}"
                       'proc set_dont_touch {cells} { puts "kept [llength $cells]" }\n'
                       f"{sdc}\ncheck_setup -loops\nreport_checks -to [get_ports vfcal_count*]\n")

    assert "combinational loops" in report("")
    constrained = report(f"read_sdc {tmp_path}/rings.sdc")
    assert "No paths found" in constrained and not re.search("Error|loop", constrained)
    assert f"kept {len(instances(with_rings)) - len(instances(tmp_path / 'a.v'))}" in constrained


def test_the_users_list_bars_cells_from_mapping_and_from_rings(tmp_path):
    def cells(*options):
        return {cell for cell, _ in instances(insert(MAC, NOMINAL, tmp_path, *options)).values()}

    barred = {"INV_X3", "NAND3", "AOI21"}
    assert barred <= cells() and not barred & cells("--dont-use", "*3", "--dont-use", "AOI21")
    for cell, cause in [("NAND9", "matches no cell"), ("NOR2", "rings need")]:
        assert cause in refusal("vfcal-design", "select", mapped(MAC, NOMINAL, tmp_path),
                                "--liberty", NOMINAL, "--dont-use", cell)


def chain(name, source, n):
    return f"wire {name}0; assign {name}0 = {source};\n" + "".join(
        f"INV g{name}{i} (.A({name}{i}), .Y({name}{i + 1}));\n" for i in range(n))


def test_rings_keep_to_one_clock_and_off_its_tree(tmp_path):
    """Each path is long enough to be a ring: on clk, on other, between them, and into a gate."""
    def flop(name, clock, data):
        return f"DFFR {name} (.CK({clock}), .RN(1'b1), .D({data}), .Q({name}_q));\n"

    netlist = written(tmp_path / "a.v", "module two (input clk, other, output y);\n" + "".join([
        "BUF leaf (.A(clk), .Y(late)); NAND2 gate (.A(clk), .B(y), .Y(gated));\n",
        flop("a", "clk", "v9"), flop("b", "late", "w12"), flop("c", "other", "x11"),
        flop("d", "other", "z11"), flop("e", "gated", "a_q"),
        chain("v", "e_q", 9), chain("w", "a_q", 12), chain("x", "c_q", 11), chain("z", "b_q", 11),
        chain("u", "b_q", 9), "assign y = u9;\nendmodule\n"]))
    rings = rows("vfcal-design", "select", netlist, "--liberty", NOMINAL, "--margin", 100)
    assert {(ring["start"], ring["end"]) for ring in rings} - {("e", "a")} == {("a", "b")}


@pytest.mark.parametrize("name", [
    "tt_um_lif", soak("gcd_sky130hd"), soak("tt_um_blink"), soak("tt_um_frequency_counter"),
    soak("tt_um_rgb_mixer"), soak("tt_um_tkmheart"), soak("tt_um_algofoogle_vga_spi_rom")])
@pytest.mark.slow
def test_laid_out_designs(name, tmp_path):
    netlist = shared(f"netlists/post-layout/{name}.v.gz")
    library = shared("netlists/post-layout/sky130hd_tt.lib.gz")
    with_rings = insert(netlist, library, tmp_path)
    assert_powered(netlist, with_rings)
    after = instances(with_rings)
    assert all(after[gate][0] == cell for gate, (cell, _) in instances(netlist).items()
               if "buf" in cell or "dly" in cell)
    assert_sound(*for_simulation(netlist, library, tmp_path))
    assert max(hold_losses_ps(netlist, with_rings, library, tmp_path)) <= 0.02
