# SPDX-License-Identifier: GPL-2.0-only
"""vfcal-design select and simulate, and what vfcal makes of the lot."""
import math
import statistics

import pytest

from support import EXAMPLES, read_csv, refusal, rows, run, scan_oracle, write_csv
from support.design_oracles import opensta_ps
from support.design_support import (CORNERS, EXAMPLE, MAC, NOMINAL, POINT, SMALL, shared_case,
                                    written)

QUICK = "stock_chips = 40\n"
EXACT = QUICK + "length_sd_um = 0\nthreshold_sd_mv = 0\nfmax_step_pct = 0\n"


def simulate(netlist, folder, technology=QUICK, *options, libraries=EXAMPLE):
    folder.mkdir(exist_ok=True)
    return run("vfcal-design", "simulate", netlist, *libraries, "--technology",
               written(folder / "given.ini", technology), "-o", folder, *options)


def fmax_at(table, voltage_v, temperature_c, **others):
    wanted = dict(others, voltage_v=voltage_v, temperature_c=temperature_c)
    return [float(row["fmax_mhz"]) for row in table
            if all(float(row[name]) == value for name, value in wanted.items())]


@pytest.fixture
def small(tmp_path):
    return written(tmp_path / "small.v", SMALL)


@pytest.fixture(scope="module")
def lot(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lot")
    simulate(MAC, folder, QUICK, "--chips", 40, "--max-paths", 50)
    run("vfcal", "fit", folder / "lot.csv", *POINT, "-o", folder / "profile.json")
    return folder


def rivals(path):
    """Three chains of about equal delay. The NORs' threshold is highest, and the XORs' lowest."""
    text = ""
    for name, cell, side, n in [("x", "XOR2", "low", 12), ("a", "NAND2", "high", 21),
                                ("o", "NOR2", "low", 16)]:
        text += f"input {name}0; output {name}; assign {name} = {name}{n};\n" + "".join(
            f"{cell} g{name}{i} (.A({name}{i}), .B({side}), .Y({name}{i + 1}));\n"
            for i in range(n))
    return written(path, "module rivals (x0, x, a0, a, o0, o);\n" + text.replace(
        "(low)", "(1'b0)").replace("(high)", "(1'b1)") + "endmodule\n")


def test_the_papers_rule_takes_the_most_sensitive_path_each_way(tmp_path):
    rings = rows("vfcal-design", "select", rivals(tmp_path / "rivals.v"), *EXAMPLE, "--method",
                 "sensitivity", "--margin", 30)
    assert [(ring["start"], ring["end"], ring["stages"]) for ring in rings] == [
        ("o0", "o", "16"), ("x0", "x", "12")]


def test_error_falls_with_the_number_of_rings(tmp_path):
    curve = rows("vfcal-design", "select", rivals(tmp_path / "rivals.v"), *EXAMPLE, "--curve")
    errors = [float(row["mean_error_pct"]) for row in curve]
    assert [row["rings"] for row in curve] == ["0", "1", "2", "3"]
    assert errors[0] > 2 * errors[1] and errors[1] > 1.2 * errors[3]


def test_false_paths_are_counted_and_never_chosen(tmp_path):
    """Of four paths, on two edges each, the one from a needs s at both levels."""
    netlist = written(tmp_path / "false.v", """module f (input a, s, t, output y, z);
        INV g0 (.A(a), .Y(n0)); NAND2 g1 (.A(n0), .B(s), .Y(n1)); NOR2 g2 (.A(n1), .B(s), .Y(y));
        INV g3 (.A(t), .Y(z)); endmodule""")
    done = run("vfcal-design", "select", netlist, *EXAMPLE, "--margin", 100, "--format", "csv")
    assert "8 paths within 100 % of critical: 2 false" in done.stderr
    assert sorted(line.split(",")[1] for line in done.stdout.splitlines()[1:]) == ["s", "s", "t"]


def test_a_design_with_no_ring_is_refused(tmp_path):
    netlist = written(tmp_path / "none.v", """module n (input clk, r, d, output q);
        DFFR f (.CK(clk), .RN(r), .D(d), .Q(q)); endmodule""")
    assert "no path was found" in refusal("vfcal-design", "select", netlist, *EXAMPLE)


def test_the_lot_has_the_shape_of_the_shipped_one(lot):
    for name in "lot.csv", "opp.csv", "short-chip.csv", "chips/typical.csv", "chips/wearing.csv":
        assert list(read_csv(lot / name)[0]) == list(read_csv(EXAMPLES / "n45" / name)[0])
    field = read_csv(lot / "field.csv")
    assert {(row["voltage_v"], row["temperature_c"]) for row in field if row["fmax_mhz"]} == {
        ("1.1", "40")}
    assert len({row["chip"] for row in field}) == 40


def test_a_fitted_profile_meets_the_targets_on_other_chips(lot):
    table = rows("vfcal", "table", lot / "field.csv", "--profile", lot / "profile.json")
    errors = [abs(float(row["fmax_mhz"]) / float(truth["fmax_mhz"]) - 1)
              for row, truth in zip(table, read_csv(lot / "field-truth.csv"), strict=True)]
    assert statistics.mean(errors) < 0.01 and max(errors) < 0.05


def test_the_stock_table_just_serves_the_slow_chip_and_not_the_short_one(lot):
    def margins(name, loss_v=0.03):
        """Over the OPPs, at the worst temperature after ten years, with droop and tolerance."""
        chip = [row for row in read_csv(lot / name) if row["age_years"] == "10"]
        for opp in read_csv(lot / "opp.csv"):
            die_v = float(opp["voltage_v"]) - loss_v
            yield min(mhz for a, b in zip(chip, chip[1:])
                      if (low := float(a["voltage_v"])) <= die_v <= (high := float(b["voltage_v"]))
                      for mhz in [float(a["fmax_mhz"]) * (float(b["fmax_mhz"]) / float(
                          a["fmax_mhz"])) ** ((die_v - low) / (high - low))]
                      ) / float(opp["frequency_mhz"])

    assert 1 <= min(margins("chips/slow.csv")) < 1.05
    assert min(margins("chips/fast.csv")) > min(margins("chips/typical.csv")) > 1.05
    assert min(margins("short-chip.csv", 0.01)) < 1


def test_vfcal_sim_runs_a_chip_below_stock(lot, tmp_path):
    top = read_csv(lot / "opp.csv")[-1]
    scenario = write_csv(tmp_path / "day.csv", [
        {"time_s": 3600 * hour, "temperature_c": 4 * hour, "frequency_mhz": top["frequency_mhz"]}
        for hour in range(24)])
    trace = rows("vfcal", "sim", lot / "chips/typical.csv", "--profile", lot / "profile.json",
                 "--opp", lot / "opp.csv", "--scenario", scenario)
    assert float(trace[-1]["voltage_v"]) < float(top["voltage_v"]) - 0.03


def test_without_variation_a_chip_is_what_opensta_times(small, tmp_path):
    simulate(small, tmp_path, EXACT, "--chips", 1)
    table = read_csv(tmp_path / "lot.csv")
    for corner, delay_ps in zip(CORNERS, opensta_ps(small, CORNERS, tmp_path)):
        volts, degrees = corner.stem[8:-1].replace("p", ".").replace("m", "-").split("v_")
        assert fmax_at(table, float(volts), float(degrees)) == pytest.approx([1e6 / delay_ps],
                                                                             rel=0.001)


@pytest.mark.parametrize("share, gates_averaged", [("die_share", 1), ("random_share", 25)])
def test_variation_has_the_size_that_was_asked_for(share, gates_averaged, tmp_path):
    chain = "".join(f"INV g{i} (.A(n{i}), .Y(n{i + 1}));" for i in range(25))
    shares = "".join(f"{name}_share = {int(share.startswith(name))}\n"
                     for name in ("die", "systematic", "correlated", "random"))
    libraries = [scan_oracle.write_library(tmp_path, volts) for volts in (0.8, 1.0, 1.4)]
    simulate(written(tmp_path / "c.v", f"module c (input n0, output n25); {chain} endmodule"),
             tmp_path, QUICK + shares + "threshold_sd_mv = 0\nlength_sd_um = 0.002\n"
             "delay_per_um = 10\n", "--chips", 300, libraries=["--liberty", *libraries])
    logs = map(math.log, fmax_at(read_csv(tmp_path / "field-truth.csv"), 1.0, 25))
    assert statistics.stdev(logs) == pytest.approx(0.02 / math.sqrt(gates_averaged), rel=0.15)


def test_wear_acts_as_the_librarys_own_threshold_would(tmp_path):
    libraries = [scan_oracle.write_library(tmp_path, volts) for volts in (0.7, 0.8, 1.0, 1.2, 1.4)]
    done = simulate(scan_oracle.write_random_netlist(tmp_path / "random.v", 1), tmp_path,
                    EXACT + "wear_mv = 20\nwear_chip_spread = 0\nwear_gate_spread = 0\n",
                    "--chips", 1, libraries=["--liberty", *libraries])
    chip = read_csv(tmp_path / "chips/typical.csv")
    new, old = (fmax_at(chip, 1.0, 25, age_years=age)[0] for age in (0, 10))
    overdrive_v = 1.0 - scan_oracle.VTH_V
    assert new / old - 1 == pytest.approx(
        (overdrive_v / (overdrive_v - 0.02)) ** scan_oracle.ALPHA - 1, rel=0.05)
    assert "one temperature, 25 C" in done.stderr


def test_the_seed_decides_the_chips_and_the_record_repeats_them(small, tmp_path):
    def lot_of(name, technology, seed):
        simulate(small, tmp_path / name, technology, "--chips", 3, "--seed", seed)
        return (tmp_path / name / "lot.csv").read_text()

    first = lot_of("first", QUICK + '[variation]\r\n  Threshold_SD_mV:\xa0"9" ; mV\r\n', 7)
    record = (tmp_path / "first/technology.ini").read_text()
    assert "threshold_sd_mv = 9\n" in record
    assert lot_of("again", record, 7) == first != lot_of("other", record, 8)


@pytest.mark.parametrize("text, cause", [
    ("\nwear = 3\n", "given.ini:2: unknown key wear"),
    ("wear_mv = -1\n", "given.ini:1: wear_mv takes a number from 0 to 200"),
    ("wear_mv = 1\nwear_mv = 2\n", "given.ini:2: wear_mv is given twice"),
    ("version = 3\n", "only 1 and 2 are known"),
    ("die_share = 0.9\n", "sum to 1.4"),
])
def test_a_bad_technology_file(text, cause, small, tmp_path):
    assert cause in refusal("vfcal-design", "select", small, *EXAMPLE, "--technology",
                            written(tmp_path / "given.ini", text))


def test_one_voltage_makes_no_lot(small, tmp_path):
    done = run("vfcal-design", "simulate", small, "--liberty", NOMINAL, "-o", tmp_path / "lot",
               status=1)
    assert "two voltages or more" in done.stderr and not (tmp_path / "lot").exists()


def signoff_corners(folder, typical_v=(1.0,)):
    """Slow, hot and low; typical; and fast, cold and high."""
    corners = [("ss", 0.8, 125), *(("tt", volts, 25) for volts in typical_v), ("ff", 1.4, -40)]
    return ["--nominal-voltage", 1, "--liberty", *(
        written(folder / f"{process}{volts}.lib",
                scan_oracle.write_library(folder, volts).read_text().replace(
                    "(made)", f"(made_{process})").replace("ure : 25", f"ure : {degrees}"))
        for process, volts, degrees in corners)]


def test_signoff_corners_give_a_lot_by_the_assumed_laws(tmp_path):
    netlist = scan_oracle.write_random_netlist(tmp_path / "random.v", 1)
    done = simulate(netlist, tmp_path, EXACT + "threshold_v = 0.3\nalpha = 2\n"
                    "threshold_mv_per_c = 0\nmobility_exponent = 1\n", "--chips", 1,
                    libraries=signoff_corners(tmp_path))
    table = read_csv(tmp_path / "lot.csv")
    nominal_mhz, = fmax_at(table, 1, 25)
    assert fmax_at(table, 0.8, 25)[0] / nominal_mhz == pytest.approx(0.63776, rel=1e-3)
    assert fmax_at(table, 1, 125)[0] / nominal_mhz == pytest.approx(298.15 / 398.15, rel=1e-3)
    assert "voltage from 0.8 to 1.4 V is assumed" in done.stderr
    assert "temperature from -40 to 125 C is assumed" in done.stderr
    assert [(row["voltage_v"], row["temperature_c"]) for row in read_csv(tmp_path / "corners.csv")
            if row["assumed"] == "0"] == [("1.000", "25.0")]


def test_a_falling_threshold_makes_the_cold_the_slow_end_at_low_voltage(tmp_path):
    simulate(scan_oracle.write_random_netlist(tmp_path / "random.v", 1), tmp_path,
             EXACT + "threshold_mv_per_c = -1.5\n", "--chips", 1,
             libraries=signoff_corners(tmp_path))
    table = read_csv(tmp_path / "lot.csv")
    assert fmax_at(table, 0.8, -40) < fmax_at(table, 0.8, 125)
    assert fmax_at(table, 1.4, -40) > fmax_at(table, 1.4, 125)


@pytest.mark.parametrize("typical_v, note", [((1.0,), "no error is given"),
                                             ((1.0, 1.2), "hold at 1 other corner of")])
def test_errors_are_given_only_where_the_library_has_a_corner(typical_v, note, tmp_path):
    done = run("vfcal-design", "select", scan_oracle.write_random_netlist(tmp_path / "r.v", 1),
               *signoff_corners(tmp_path, typical_v), "--curve", "--format", "csv")
    errors = [line.split(",")[1] for line in done.stdout.splitlines()[1:]]
    assert note in done.stderr and errors
    assert all(float(error) > 0 if len(typical_v) > 1 else not error for error in errors)


def test_an_assumed_threshold_must_be_below_every_corner(tmp_path):
    assert "set threshold_v" in refusal(
        "vfcal-design", "select", scan_oracle.write_random_netlist(tmp_path / "r.v", 1),
        *signoff_corners(tmp_path), "--technology",
        written(tmp_path / "t.ini", "threshold_v = 0.8"))


def test_the_toy_signoff_corners_give_a_lot_that_vfcal_fits(tmp_path):
    case, corners = shared_case("signoff-corners")
    simulate(case / "d.v", tmp_path, QUICK, "--chips", 30, libraries=["--liberty", *corners])
    degrees = {float(row["temperature_c"]) for row in read_csv(tmp_path / "lot.csv")}
    assert (min(degrees), max(degrees)) == (-40, 125)
    run("vfcal", "fit", tmp_path / "lot.csv", "--nominal-voltage", 1.2, "--nominal-temperature", 25,
        "-o", tmp_path / "profile.json")
