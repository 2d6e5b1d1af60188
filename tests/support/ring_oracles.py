# SPDX-License-Identifier: GPL-2.0-only
"""What `vfcal-design insert` wrote, judged by Icarus Verilog and by ABC."""
import re
from collections import namedtuple
from pathlib import Path

from support import read_csv
from support.design_oracles import module_name, tool
from support.scan_oracle import read_cells, variables

RISE_PS, FALL_PS = 20, 30
GATE_PS = 60000
# The added inputs that are 0 in normal use.
CONTROLS = {"vfcal_test", "vfcal_test_mode", "vfcal_scan_enable", "vfcal_path_select",
            "vfcal_path_run"}
Reading = namedtuple("Reading", "edges shortest_ps longest_ps count")


def decided(function, **known):
    """As nested choices, whose value is unknown only if the known pins leave it open."""
    for name in variables(function):
        if name not in known:
            high, low = (decided(function, **known, **{name: level}) for level in (1, 0))
            return f"({name} ? {high} : {low})"
    return f"1'b{eval(function, known) & 1}"


def cell_models(library, delays=f"({RISE_PS}, {FALL_PS})"):
    """Each cell in Verilog, with the same delays on every arc."""
    texts = {text[:text.index(")")]: text for text in Path(library).read_text().split("cell (")[1:]}
    models = ""
    for name, cell in read_cells(library).items():
        inputs = list(cell.loads_pf)
        if not cell.functions or re.search(r"three_state|statetable|clock_gating", texts[name]):
            continue
        body = ""
        if cell.next_state:
            clock = re.search(r'\b(?:clocked_on|enable) : "(.*?)"', texts[name])[1]
            clear, preset = ((re.findall(rf'\b{key} : "(.*?)"', texts[name]) or ["0"])[0]
                             for key in ("clear", "preset"))
            clear = re.sub(r"(\w+)'", r"!\1", clear)
            preset = re.sub(r"(\w+)'", r"!\1", preset)
            event = (f"* if ({clock} || c || p)" if "data_in" in texts[name]
                     else f"(posedge {clock} or posedge c or posedge p)")
            body = (f"reg IQ; wire IQN = ~IQ, c = {clear}, p = {preset};\n"
                    f"always @{event} IQ <= c ? 0 : p ? 1 : {cell.next_state};\n")
        for pin, function in cell.functions.items():
            if delays or cell.next_state:
                body += f"assign #{delays or 1} {pin} = {decided(function)};\n"
                continue
            arcs = "".join(f"({source} => {pin}) = (1, 1); " for source in variables(function))
            body += f"assign {pin} = {function}; specify {arcs}endspecify\n"
        ports = [f"input {pin}" for pin in inputs] + [f"output {pin}" for pin in cell.functions]
        models += f"module {name} ({', '.join(ports)});\n{body}endmodule\n"
    return models


def end_net(verilog, ring):
    """The net that the ring's tap reads. It must be the path's end."""
    taps = [net for pins in re.findall(r" vfcal_tap_g\d+ \((.*)\);", verilog)
            for net in re.findall(r"\((.*?)\)", pins) if not net.startswith("vfcal_")]
    net, end = taps[int(ring["ring"])], port_name(verilog, ring["end"])
    flop = re.search(rf"^  \S+ \\?{re.escape(ring['end'])} +\(.*", verilog, re.M)
    assert f"({net})" in flop[0] if flop else net == end or f"assign {end} = {net};" in verilog
    return net


def port_name(verilog, name):
    return f"\\{name} " if f"put \\{name} ;" in verilog else name


def bench_for(folder, gate_ps, spoil):
    """One ring after another, as docs/rings.md has it. Other bits are unknown or stale."""
    verilog = (folder / "with-rings.v").read_text()
    vectors = read_csv(folder / "vectors.csv")
    steps = ""
    for ring in read_csv(folder / "rings.csv"):
        bits = [row for row in vectors if row["ring"] == ring["ring"]]
        inputs = {f"dut.{port_name(verilog, row['name'])}": spoil(row)
                  for row in bits if row["kind"] == "input"}
        # States are set and not forced, so a stray clock or reset would lose them.
        states = "".join(f"dut.\\{row['name']} .IQ = {spoil(row)}; "
                         for row in bits if row["kind"] == "flip-flop")
        steps += f"""
            {"".join(f"force {name} = {value}; " for name, value in inputs.items())}
            #50000 {states} #50000 {states};
            select = {ring["ring"]};
            #50000 clear = 1; #50000 gate = 1; #50000 gate = 0; #50000 clear = 0;
            edges = 0; shortest = 1e9; longest = 0;
            #50000 gate = 1;
            fork : watch{ring["ring"]}
                forever @(posedge dut.{end_net(verilog, ring)}) begin
                    if (edges && $time - last < shortest) shortest = $time - last;
                    if (edges && $time - last > longest) longest = $time - last;
                    edges = edges + 1; last = $time;
                end
                #{gate_ps[int(ring["ring"])]} disable watch{ring["ring"]};
            join
            gate = 0;
            #50000 $display("ring %0d %0d %0d %0d", edges, shortest, longest, dut.vfcal_count);
            {"".join(f"release {name}; " for name in inputs)}"""
    return f"""module bench;
        reg test, gate = 0, clear = 0; reg [2:0] select;
        integer edges, shortest, longest; time last;
        {module_name(folder / "with-rings.v")} dut (.vfcal_test(test), .vfcal_gate(gate),
            .vfcal_clear(clear){", .vfcal_select(select)" * ("vfcal_select;" in verilog)});
        initial begin /* annotate */ test = `TEST; {steps} $finish; end
        endmodule\n"""


def icarus_rings(folder, library, gate_ps, spoil=lambda row: row["value"], test=1, sdf=None):
    """A Reading for each ring, at its path's end and from the counter. None is an unknown count."""
    bench = bench_for(folder, gate_ps, spoil)
    if sdf:
        bench = bench.replace("/* annotate */", f'$sdf_annotate("{sdf}", dut);')
    models = cell_models(library, None) if sdf else cell_models(library)
    (folder / "bench.v").write_text(f"`timescale 1ps/1fs\n{models}{bench}")
    tool("iverilog", "-gspecify", f"-DTEST={test}", "-s", "bench", "-o", folder / "bench",
         folder / "bench.v", folder / "with-rings.v")
    lines = re.findall(r"^ring (.*)", tool("vvp", "-n", folder / "bench"), re.M)
    return [Reading(*(int(word) if word.isdigit() else None for word in line.split()))
            for line in lines]


def write_sdf(folder, library):
    """OpenSTA's delay for every arc of the netlist with rings."""
    (folder / "sdf.tcl").write_text(
        f"read_liberty {{{library}}}\nread_verilog {{{folder}/with-rings.v}}\n"
        f"link_design {module_name(folder / 'with-rings.v')}\nwrite_sdf {{{folder}/full.sdf}}\n")
    tool("sta", "-no_splash", "-exit", folder / "sdf.tcl")
    cells = [text for text in (folder / "full.sdf").read_text().split(" (CELL\n")[1:]
             if "INTERCONNECT" not in text and "TIMINGCHECK" not in text]
    unit = re.search(r"\(TIMESCALE.*", (folder / "full.sdf").read_text())[0]
    text = "".join(" (CELL\n" + cell[:cell.rindex("\n )\n") + 4] for cell in cells)
    text = re.sub(r"\([-\d.]+::([-\d.]+)\)", r"(\1:\1:\1)", text)
    (folder / "gates.sdf").write_text(f'(DELAYFILE (SDFVERSION "3.0") {unit}\n{text})\n')
    return folder / "gates.sdf"


def write_logic(verilog, library, path):
    """BLIF with the added logic idle, and a port for each pin of the design's flip-flops."""
    top = module_name(verilog)
    flops = " ".join(f"{top}/t:{name}" for name, cell in read_cells(library).items()
                     if cell.next_state)
    added = re.findall(r"^  (in|out)put (?:\[(\d+):0\] )?(vfcal_\w+);",
                       Path(verilog).read_text(), re.M)
    has_rings = bool(added)
    idle = "".join(f"delete -port w:{name}; " + f"connect -set {name} {int(left or 0) + 1}'b0; " *
                   (way == "in") for way, left, name in added if way == "out" or name in CONTROLS)
    tool("yosys", "-q", "-p", f"""read_liberty -ignore_miss_func {library}
        read_verilog {verilog}; hierarchy -top {top}
        cd {top}; {idle}
        cd; select -set flops {flops}; delete @flops {top}/c:vfcal_* %i; expose -evert {flops}
        flatten; opt_expr; opt_clean; techmap; opt_expr; opt_clean
        {f"delete -port {top}/w:vfcal_*; opt_clean -purge; check -assert" if has_rings else ""}
        hierarchy -top {top}; write_blif {path}""")
    return path


def equivalent(original, with_rings, library, folder):
    """Whatever the other added inputs do, all outputs and flip-flop pins must agree."""
    verdict = tool("berkeley-abc", "-c",
                   f"cec {write_logic(original, library, folder / 'before.blif')} "
                   f"{write_logic(with_rings, library, folder / 'after.blif')}")
    assert "Networks are" in verdict, verdict
    return "Networks are equivalent" in verdict


def assert_sound(original, library, folder):
    """Each ring goes round its own stages, and up to seven more that close it."""
    rings = read_csv(folder / "rings.csv")
    assert rings
    readings = icarus_rings(folder, library, [GATE_PS] * len(rings))
    for ring, reading in zip(rings, readings, strict=True):
        assert reading.edges > 10 and reading.shortest_ps == reading.longest_ps, reading
        stages, rest = divmod(reading.shortest_ps, RISE_PS + FALL_PS)
        assert rest == 0 and 1 <= stages - int(ring["stages"]) <= 7, reading
        assert abs(reading.count - GATE_PS / reading.shortest_ps) <= 1.1, reading
    assert equivalent(original, folder / "with-rings.v", library, folder)
