# SPDX-License-Identifier: GPL-2.0-only
"""Prove, in two halves, that vfcal_top is its design for as long as no command is given."""
import re

from support.design_oracles import tool
from support.gate_level import split_logic
from support.ring_oracles import CONTROLS, equivalent


def logic_is_equivalent(original, library, folder):
    """With its controls at 0, whatever else the block and the wrapper cells do."""
    (folder / "logic.v").write_text(split_logic(folder / "vfcal_top.v")[0])
    return equivalent(original, folder / "logic.v", library, folder)


def block_stays_idle(folder, assumption="!(vfcal_reg_write && vfcal_reg_address == 'h10)"):
    """From a reset in any state, under any clocks, the controls stay 0 and the clock passes."""
    logic, block = split_logic(folder / "vfcal_top.v")
    clock = re.search(r"\.system_clk\((.*)\)", block)[1]
    controls = ", ".join(sorted(CONTROLS - {"vfcal_test"}))
    block = block.replace("endmodule", f"""reg was_reset = 0;
        always @($global_clock) if (!vfcal_rst_n) was_reset <= 1;
        always @* assume ({assumption});
        always @* if (was_reset) assert (!{{{controls}}} && vfcal_logic_clk == {clock});
        endmodule""", 1)
    ports = re.match(r".*?\);\n(?:  (?:input|output|inout) [^\n]*\n)*", logic, re.S)[0]
    (folder / "idle.v").write_text(f"{block}{ports}endmodule\n")
    tool("yosys", "-q", "-p", f"""read_verilog -formal -noblackbox -defer {folder}/idle.v
        hierarchy -top vfcal_top; proc; flatten; delete -output; opt_clean; clk2fflogic; techmap
        setundef -undriven -anyseq; opt_clean; dffunmap; aigmap; opt_clean
        write_aiger -zinit {folder}/idle.aig""")
    verdict = tool("berkeley-abc", "-c", f"read {folder}/idle.aig; fold; strash; pdr")
    assert "Property proved" in verdict or "was asserted" in verdict, verdict
    return "Property proved" in verdict
