# SPDX-License-Identifier: GPL-2.0-only
"""vfcal-design test-voltage, from a netlist and its library."""
import pytest
from pytest import approx

from support import read_csv, refusal, rows, run, scan_oracle as oracle, shared
from support.design_support import soak

COMMAND = ["vfcal-design", "test-voltage"]
PIPELINE = """module pipeline (clk, a, y);
input clk;
input a;
output y;
wire q, n1, n2, n3;
DFF first (.CK(clk), .RN(1'b1), .D(a), .Q(q));
INV g1 (.A(q), .Y(n1));
INV g2 (.A(n1), .Y(n2));
INV g3 (.A(n2), .Y(n3));
DFF second (.CK(clk), .RN(1'b1), .D(n3), .Q(y));
endmodule
"""


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    folder = tmp_path_factory.mktemp("library")
    return {volts: oracle.write_library(folder, volts) for volts in (0.6, 0.8, 1.0, 1.2)}


@pytest.fixture
def pipeline(tmp_path):
    (tmp_path / "pipeline.v").write_text(PIPELINE)
    return [*COMMAND, tmp_path / "pipeline.v"]


def study(folder, netlist, libraries, *options):
    """The whole test's row, its patterns and its cycles."""
    row = rows(*COMMAND, netlist, "--liberty", *libraries, "--write-patterns", folder / "p.txt",
               "--activity", folder / "cycles.csv", *options)[0]
    return row, oracle.read_patterns(folder / "p.txt"), read_csv(folder / "cycles.csv")


def check_coverage(circuit, patterns, row):
    detected = circuit.detected_by(patterns.vectors)
    assert detected == circuit.detectable(patterns.vectors[0])
    assert (int(row["faults"]), int(row["detected"])) == (len(detected), sum(detected.values()))
    assert int(row["faults"]) == int(row["detected"]) + int(row["redundant"])


def check_with_icarus(folder, circuit, patterns, cycles):
    """Returns each cycle's edges, as a dict from net to new value."""
    states = oracle.icarus_test(circuit, patterns, folder)
    edges = [{net: now[net] for net in now if now[net] != before[net] and ":" not in net}
             for before, now in zip(states, states[1:])]
    assert [int(cycle["toggles"]) for cycle in cycles] == list(map(len, edges))
    captures = [int(cycle["cycle"]) for cycle in cycles if cycle["phase"] == "capture"]
    for at, response in zip(captures, patterns.responses, strict=True):
        seen = {port: states[at - 1][net] for port, net in circuit.outputs.items()}
        for chain in patterns.chains:
            for shifts, flop in enumerate(reversed(chain)):
                seen[flop] = states[at + shifts]["state:" + chain[-1]]
        assert seen == response
    return edges


@pytest.mark.parametrize("seed", [*range(4), *map(soak, range(4, 12))])
def test_every_fault_that_any_vector_shows_is_detected(tmp_path, library, seed):
    netlist = oracle.write_random_netlist(tmp_path / "made.v", seed)
    row, patterns, _ = study(tmp_path, netlist, library.values(), "--seed", seed)
    check_coverage(oracle.Circuit(netlist, library[1.0]), patterns, row)
    assert int(row["redundant"]) > 0


def test_no_vector_is_spare_and_fewer_are_graded_lower(tmp_path, library):
    netlist = oracle.write_random_netlist(tmp_path / "made.v", 20)
    circuit = oracle.Circuit(netlist, library[1.0])
    whole, patterns, _ = study(tmp_path, netlist, library.values())
    vectors = patterns.vectors
    for i in range(len(vectors)):
        detected = sum(circuit.detected_by(vectors[:i] + vectors[i + 1:]).values())
        assert detected < int(whole["detected"])
    lines = (tmp_path / "p.txt").read_text().splitlines()
    (tmp_path / "fewer.txt").write_text("\n".join(lines[:-1]))
    row, _, _ = study(tmp_path, netlist, library.values(), "--patterns", tmp_path / "fewer.txt")
    assert (int(row["detected"]), row["redundant"]) == (detected, whole["redundant"])
    assert float(row["coverage_pct"]) < float(whole["coverage_pct"]) == 100
    notes = run(*COMMAND, netlist, "--liberty", *library.values(), "--patterns",
                tmp_path / "fewer.txt").stderr
    assert f"coverage: {10000 * detected // int(whole['detected']) / 100:.2f} %" in notes


@pytest.mark.parametrize("n_flops, chains", [(7, 1), (7, 3), (7, 7), (63, 1), (64, 1), (131, 2)])
def test_icarus_sees_the_same_cycles_and_energy(tmp_path, library, n_flops, chains):
    netlist = oracle.write_random_netlist(tmp_path / "made.v", n_flops, n_flops=n_flops)
    circuit = oracle.Circuit(netlist, library[1.2])
    row, patterns, cycles = study(tmp_path, netlist, library.values(), "--vdd", 1.2,
                                  "--chains", chains)
    n, length = len(patterns.vectors), -(-n_flops // chains)
    assert len(cycles) == int(row["cycles"]) == (n + 2) * length + n + 4
    clock_pj = n_flops * (oracle.PIN_PF * 1.44 + 2 * oracle.CLOCK_PJ)
    load_pj = {net: circuit.load_pf(net) * 1.44 / 2 for net in [*circuit.inputs, *circuit.drivers]}
    energies = [clock_pj + sum(load_pj[net] + (net in circuit.drivers) * oracle.INTERNAL_PJ /
                               (1 if rose else 2) for net, rose in edges.items())
                for edges in check_with_icarus(tmp_path, circuit, patterns, cycles)]
    assert [float(cycle["energy_pj"]) for cycle in cycles] == approx(energies, abs=1e-5)
    assert float(row["energy_pj"]) == approx(max(energies), abs=1e-4)


@pytest.mark.parametrize("name", ["s298", soak("s1423")])
@pytest.mark.parametrize("corners", [soak("n130/*_100c.lib"), "public/*_typ_*.lib"])
def test_icarus_confirms_the_benchmarks(tmp_path, name, corners):
    libraries, netlist = sorted(shared("liberty").glob(corners))[-2:], tmp_path / "mapped.v"
    run("vfcal-design", "map", shared(f"netlists/iscas89/{name}.bench"), "--liberty", *libraries,
        "-o", netlist)
    circuit = oracle.Circuit(netlist, libraries[0])
    row, patterns, cycles = study(tmp_path, netlist, libraries)
    check_with_icarus(tmp_path, circuit, patterns, cycles)
    assert float(row["coverage_pct"]) == 100
    if name == "s298":
        check_coverage(circuit, patterns, row)


def test_the_planted_law_and_leakage_are_recovered(pipeline, library):
    options = [*pipeline, "--liberty", *library.values(), "--vdd", 1.2, "--power-mw", 0.01]
    row = rows(*options)[0]
    # Clock to output, three gates, and setup.
    assert [float(row[name]) for name in ("k", "vth_v", "alpha")] == approx(
        [5 * oracle.K_NS, oracle.VTH_V, oracle.ALPHA], rel=1e-3)
    assert float(row["leakage_mw"]) == approx(5e-6 * oracle.LEAKAGE_NW * 1.2 ** 3)
    figures = rows(*COMMAND, "--vdd", 1.2, "--vth", oracle.VTH_V, "--alpha", oracle.ALPHA, "--k",
                   5 * oracle.K_NS, "--energy-pj", row["energy_pj"], "--power-mw", 0.01,
                   "--leakage-mw", row["leakage_mw"], "--leakage-exponent", 3, "--min-voltage",
                   0.48, "--cycles", row["cycles"])[0]
    assert float(row["test_time_us"]) == approx(float(figures["test_time_us"]), rel=1e-3)
    assert "no wire load, internal energy and leakage" in run(*options).stderr


def test_the_power_limit_is_the_functional_peak_at_full_speed(pipeline, library):
    row = rows(*pipeline, "--liberty", *library.values(), "--vdd", 1.0)[0]
    # At worst all six nets switch: five have a load, and three of the five driven ones rise.
    peak_pj = (2 * (oracle.PIN_PF + 2 * oracle.CLOCK_PJ) + 5 * oracle.PIN_PF / 2 +
               4 * oracle.INTERNAL_PJ)
    period_ns = 5 * oracle.K_NS / (1 - oracle.VTH_V) ** oracle.ALPHA
    assert float(row["power_mw"]) == approx(peak_pj / period_ns + 5e-6 * oracle.LEAKAGE_NW, 1e-4)


def test_too_few_voltages_fix_alpha_and_say_so(pipeline, library):
    two = [*pipeline, "--liberty", library[1.0], library[1.2], "--vdd", 1.2, "--power-mw", 0.01]
    notes = run(*two).stderr
    assert "alpha is fixed at 1.3" in notes and "extrapolated" in notes
    row = rows(*two, "--alpha", oracle.ALPHA)[0]
    assert float(row["vth_v"]) == approx(oracle.VTH_V, abs=1e-4)
    assert (float(row["voltage_v"]), row["voltage_limit"]) == (0.8, "range")
    assert float(rows(*two, "--min-voltage", 0.7)[0]["voltage_v"]) < 0.8
    one = [*pipeline, "--liberty", library[1.0]]
    assert "--vth" in run(*one, status=2).stderr
    assert float(rows(*one, "--vth", 0.35, "--alpha", 1.5)[0]["k"]) == approx(5 * oracle.K_NS)
    assert "--vth 1.1" in run(*one, "--vth", 1.1, status=2).stderr


def test_a_chips_table_replaces_the_timer(tmp_path, pipeline, library):
    (tmp_path / "chip.csv").write_text("voltage_v,fmax_mhz\n0.7,100\n1.0,400\n")
    whole, shift, capture = rows(*pipeline, "--liberty", library[1.0], "--power-mw", 0.01,
                                 "--table", tmp_path / "chip.csv")
    assert (float(capture["delay_ns"]), float(shift["delay_ns"])) == approx((2.5, 2.5 * 4 / 5))
    assert float(shift["voltage_v"]) < float(whole["voltage_v"]) < 1


def test_a_held_input_is_in_no_vector(tmp_path, library):
    netlist = oracle.write_random_netlist(tmp_path / "made.v", 3)
    _, patterns, _ = study(tmp_path, netlist, library.values(), "--hold", "i1=1")
    assert patterns.inputs == ["i0", "i2", "i3"]
    circuit = oracle.Circuit(netlist, library[1.0])

    def responses(level):
        return [{name: value & 1 for name, value
                 in circuit.respond({**vector, "i1": level}).items()}
                for vector in patterns.vectors]

    assert responses(1) == patterns.responses != responses(0)


def test_logic_with_no_flip_flops_only_captures(tmp_path, library):
    netlist = oracle.write_random_netlist(tmp_path / "made.v", 5, n_inputs=8, n_flops=0)
    (row,) = rows(*COMMAND, netlist, "--liberty", *library.values())
    assert row["cycles"] == row["vectors"] and float(row["coverage_pct"]) == 100


@pytest.mark.parametrize("options, words", [
    (["--hold", "b=1"], "--hold b=1"), (["--hold", "a"], "--hold"), (["--chains", 3], "--chains"),
    (["--cycles", 9], "--cycles"), (["--power-mw", -1], "--power-mw"),
    (["--vdd", 1.2, "--nominal-voltage", 1], "--nominal-voltage"),
    (["--power-mw", 1e-6], "--power-mw"),
    (["--vdd", 0.93], "--vdd: no corner"),
])
def test_impossible_input_names_the_option(pipeline, library, options, words):
    done = run(*pipeline, "--liberty", *library.values(), *options, status=2)
    assert words in done.stderr.splitlines()[-1] and not done.stdout


def test_a_netlist_needs_its_library(pipeline):
    assert "--liberty" in refusal(*pipeline, status=2)
