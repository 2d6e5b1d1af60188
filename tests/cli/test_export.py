# SPDX-License-Identifier: GPL-2.0-only
"""Test 'vfcal export' and 'calibrate --lot'. dtc, fdtoverlay and fdtget check the overlays."""
import difflib
import random
import subprocess

import numpy as np
import pytest

from support import CHECKED, ENV, EXAMPLES, TOP, read_csv, refusal, rows, run, shared, write_csv
from support.referee import DROOP_V, Chip

N45 = EXAMPLES / "n45"
TREE = '/include/ "vfcal-virt.dts"\n'
STOCK = {int(row["frequency_mhz"]): round(float(row["voltage_v"]) * 1e6)
         for row in read_csv(N45 / "opp.csv")}


def tool(*command, source=None):
    return subprocess.run(list(map(str, command)), input=source, capture_output=True, text=True,
                          check=True).stdout


def node(mhz):
    return f"/opp-table-0/opp-{mhz}000000"


def opp(mhz, text):
    return f"&{{{node(mhz)}}} {{ {text} }};\n"


@pytest.fixture(scope="module")
def profile(tmp_path_factory):
    """Of a part of the lot, to be quick."""
    folder = tmp_path_factory.mktemp("export")
    lot = [row for row in read_csv(N45 / "lot.csv") if row["chip"] < "L040"]
    run("vfcal", "fit", write_csv(folder / "lot.csv", lot), "-o", folder / "profile.json")
    return folder / "profile.json"


def on(profile, chip="fast", years=0):
    return f"--device=sim:{N45}/chips/{chip}.csv", "--profile", profile, "--years", years


class Bench:
    def __init__(self, folder, profile):
        self.folder, self.profile = folder, profile
        self.base, self.overlay, self.applied = (folder / name for name in ("b", "o", "a"))

    def command(self, *args, source=TREE, **chip):
        if source:
            tool("dtc", "-q", "-i", TOP / "dts", "-o", self.base, source=source)
        return ("vfcal", "export", "overlay", "--dtb", self.base, "-o", self.overlay,
                *on(self.profile, **chip), *args)

    def export(self, *args, **options):
        table = rows(*self.command(*args, **options))
        tool("fdtoverlay", "-i", self.base, "-o", self.applied, self.overlay)
        return table

    def refusal(self, *args, status=1, **options):
        self.overlay.write_text("old")
        line = refusal(*self.command(*args, **options), status=status)
        assert self.overlay.read_text() == "old"
        return line

    def cells(self, path, name="opp-microvolt"):
        return [int(word) for word in tool("fdtget", self.applied, path, name).split()]

    def changed_lines(self):
        old, new = (tool("dtc", "-q", "-I", "dtb", path).splitlines()
                    for path in (self.base, self.applied))
        return [line[1:].strip() for line in difflib.unified_diff(old, new)
                if line.startswith("+\t")]


@pytest.fixture
def bench(tmp_path, profile):
    return Bench(tmp_path, profile)


def spare_mhz(chip, table, age_years, low_c, high_c):
    """The least by which the chip's true Fmax clears an OPP that the overlay keeps."""
    truth = Chip(N45 / f"chips/{chip}.csv")
    return min(truth.fmax_mhz(age_years, celsius, float(row["voltage_v"]) - DROOP_V)
               - float(row["frequency_mhz"])
               for row in table if row["voltage_v"] for celsius in np.linspace(low_c, high_c, 12))


def test_an_overlay_changes_the_voltages_that_it_lists_and_nothing_else(bench):
    table = bench.export()
    for (mhz, stock_uv), row in zip(STOCK.items(), table, strict=True):
        uv = round(float(row["voltage_v"]) * 1e6)
        assert bench.cells(node(mhz)) == [uv, uv, 1300000]
        assert uv < stock_uv and not (stock_uv - uv) % 6250
    mark, *others = bench.changed_lines()
    assert f"chip {table[0]['chip']}, -40 to 125 C, for 10 years" in mark and len(others) == 5
    bench.applied.replace(bench.base)
    assert "has an overlay of vfcal's already" in bench.refusal(source=None)


@pytest.mark.parametrize("chip", ["fast", "typical", "slow", "wearing"])
def test_an_overlay_holds_to_the_end_of_its_life_at_each_temperature(bench, chip):
    life = 1 if chip == "wearing" else 10
    table = bench.export("--lifetime-years", life, chip=chip, years=0.02)
    assert spare_mhz(chip, table, life + 0.04, -40, 125) > 0
    assert "disabled" not in [row["change"] for row in table]


def test_lesser_terms_give_lower_voltages_that_hold_for_those_terms_only(bench):
    table = bench.export("--lifetime-years", 0.1, "--min-temperature", 20, "--max-temperature", 40,
                         chip="wearing")
    assert spare_mhz("wearing", table, 0.12, 20, 60) > 0 > spare_mhz("wearing", table, 10, -40, 125)


def test_what_stock_cannot_carry_is_disabled_raised_by_choice_or_refused(bench):
    low = write_csv(bench.folder / "opp.csv",
                    [{"frequency_mhz": mhz, "voltage_v": min(uv, 1075000) / 1e6, "max_v": 1.3}
                     for mhz, uv in STOCK.items()])
    tree = TREE + "".join(opp(mhz, "opp-microvolt = <1075000>;") for mhz in (1008, 1200))
    options = "--opp", low, "--wear-mv", 30
    assert "from 1200 MHz up" in run(*bench.command(*options, source=tree, chip="typical")).stderr
    assert bench.export(*options, source=tree, chip="typical")[-1]["change"] == "disabled"
    assert tool("fdtget", bench.applied, node(1200), "status") == "disabled\n"
    assert "suspend OPP" in bench.refusal(*options, source=tree + opp(1200, "opp-suspend;"),
                                          chip="typical")
    assert "lowest OPP" in bench.refusal("--wear-mv", 300)

    (config := bench.folder / "conf").write_text("[safety]\nabove_stock = yes\n")
    table = bench.export(*options, "--config", config, source=tree, chip="typical")
    assert table[-1]["change"] == "raised" and len(set(bench.cells(node(1200)))) == 1
    assert spare_mhz("typical", table, 10, -40, 125) > 0
    tree += "&vdd0 { regulator-max-microvolt = <1075000>; };"
    table = bench.export(*options, "--config", config, source=tree, chip="typical")
    assert table[-1]["change"] == "disabled"


def test_only_the_name_and_the_node_in_force_are_edited(bench):
    bench.export(source=TREE + f"""
        {opp(408, "opp-microvolt = <950000>;")}
        {opp(600, '''opp-microvolt = <1050000 1050000 1300000>; opp-microvolt-L1 = <990000>;
                     opp-microvolt-L2 = <1000000 900000 1250000>;''')}
        {opp(816, '''/delete-property/ opp-microvolt; opp-supported-hw = <2>;
                     opp-microvolt-L1 = <1075000>; opp-microvolt-L2 = <1075000>;''')}
        {opp(1200, "turbo-mode;")}
        &opps0 {{ other {{ opp-hz = /bits/ 64 <816000000>; opp-supported-hw = <1>;
                          opp-microvolt = <1100000>; }};
                 faster {{ opp-hz = /bits/ 64 <1500000000>; opp-microvolt = <1300000>; }}; }};""")
    target, least, most = bench.cells(node(408))
    assert target == least < most == 950000
    target, least, most = bench.cells(node(600), "opp-microvolt-L2")
    assert target == least < 1000000 and most == 1250000
    assert bench.cells(node(816), "opp-microvolt-L2")[0] < 1075000
    assert bench.cells(node(1200), "turbo-mode") == []
    assert len(bench.changed_lines()) == 1 + len(STOCK)


def test_the_suspend_opp_and_the_regulators_floor_are_kept(bench):
    table = bench.export("--wear-mv", 30,
                         source=TREE + opp(408, "opp-suspend;") + opp(600, "opp-suspend;")
                         + "&vdd0 { regulator-min-microvolt = <937500>; };")
    assert [row["change"] for row in table[:3]] == ["lowered", "suspend", "lowered"]
    assert [bench.cells(node(mhz))[0] for mhz in (408, 600, 816)] == [937500, 1000000, 1000000]


V1 = "/delete-property/ operating-points-v2; operating-points = <816000 1075000 408000 950000>;"
NO_MONITOR = "/delete-node/ &monitor0;"
NO_SUPPLY = "&cpu0 { /delete-property/ cpu-supply; }; &cpu1 { /delete-property/ cpu-supply; };"


@pytest.mark.parametrize("changes, words", [
    (opp(600, "opp-microvolt = <1000000 1000000 1300000>, <9 9 9>;"), "several supplies"),
    (opp(600, "opp-microvolt-L1 = <1000000>, <900000>;"), "several supplies"),
    ("&cpu0 { mem-supply = <&osc24m>; };", "several supplies"),
    ("&opps0 { /delete-property/ opp-shared; };", "without opp-shared"),
    (f"&cpu0 {{ {V1} }};", "v1 operating-points"),
    (f"&cpu0 {{ {V1} }}; &cpu1 {{ {V1} }};" + NO_MONITOR, "v1 operating-points"),
    ("&vdd0 { regulator-coupled-with = <&osc24m>; };", "coupled regulators"),
    ("/ { dmc { center-supply = <&vdd0>; }; };", "/dmc: not supported: a shared rail"),
    ("/ { gpu { operating-points-v2 = <&opps0>; }; };", "another device or rail"),
    ("&cpu1 { cpu-supply = <&osc24m>; };", "another device or rail"),
    (NO_SUPPLY, "no cpu-supply"),
    ('&vdd0 { compatible = "regulator-fixed"; };', "only one voltage"),
    ("&cpu0 { qcom,freq-domain = <&osc24m>; };", "firmware or hardware sets"),
    ('/ { compatible = "samsung,exynos5800"; };', "ASV rewrites"),
    ("&cpu0 { operating-points-v2 = <77>; };", "without operating-points-v2"),
    (opp(816, "opp-microvolt = <1050000>;"), "no OPP has 816 MHz at 1.075 V"),
    (opp(816, 'status = "disabled";') + NO_MONITOR, "no CPU has the OPPs"),
    ("/ {" + "a {" * 70 + "};" * 71, "nested more than 64"),
    (opp(408, "".join(f"opp-microvolt-{i} = <1>;" for i in range(33))), "more than 32 names"),
], ids=lambda value: value[-20:])
def test_other_forms_are_refused_by_name(bench, changes, words):
    assert words in bench.refusal(source=TREE + changes)


@pytest.mark.parametrize("changes", [
    "&vdd0 { regulator-max-step-microvolt = <50000>; };",
    opp(600, "required-opps = <&osc24m>; opp-peak-kBps = <1>;"),
    NO_SUPPLY + "&cpu0 { proc-supply = <&vdd0>; };",
    "/ { gpu { mali-supply = <&vdd0>; operating-points = <200000 950000>; }; };",
], ids=["max-step", "required-opps", "mediatek-cpufreq", "neighbour"])
def test_a_table_that_cannot_be_steered_can_still_get_an_overlay(bench, changes):
    bench.export(source=TREE + changes)
    assert [row["steerable"] for row in rows("vfcal", "doctor", "--dtb", bench.base)] == ["0"]
    assert bench.cells(node(408))[0] < STOCK[408]


def test_a_pwm_regulator_is_given_its_own_steps_and_never_less(bench):
    """It rounds to the nearest of its hundred steps, which could be down."""
    wanted = [round(float(row["voltage_v"]) * 1e6) for row in bench.export()]
    bench.export(source=TREE + """&vdd0 { compatible = "pwm-regulator";
        regulator-min-microvolt = <827000>; regulator-max-microvolt = <1340000>; };""")
    steps = range(827000, 1340001, 5130)
    assert [bench.cells(node(mhz))[0] for mhz in STOCK] == [
        min(step for step in steps if step >= uv) for uv in wanted]


def test_of_two_like_tables_the_user_picks_one(bench):
    dual = TREE + NO_MONITOR + "/ { opps1: opp-table-1 {" + "".join(
        f"opp-{mhz}000000 {{ opp-hz = /bits/ 64 <{mhz}000000>; opp-microvolt = <{uv}>; }};"
        for mhz, uv in STOCK.items()) + "}; }; &cpu1 { operating-points-v2 = <&opps1>; };"
    assert "give --cpu" in bench.refusal(source=dual)
    bench.export("--cpu", 1, source=dual)
    assert bench.cells(node(408))[0] == 950000
    assert bench.cells("/opp-table-1/opp-408000000")[0] < 950000
    bench.export(source=dual + '/ { domain { compatible = "vfcal,domain"; cpus = <&cpu1>; }; };')
    assert bench.cells(node(408))[0] == 950000
    assert "last CPU is 1" in bench.refusal("--cpu", 2, source=dual)


def real_tables():
    tables = {}
    for row in read_csv(shared("boards/opp-tables.csv")):
        nodes = tables.setdefault((row["soc"], row["table"]), {})
        names = nodes.setdefault((int(row["frequency_hz"]), row["supported_hw"]), {})
        names.setdefault(row["variant"], []).extend(
            int(row[name]) for name in ("target_uv", "min_uv", "max_uv") if row[name])
    return tables


def test_the_tables_of_real_socs_are_edited_or_refused_by_name(bench):
    """Their forms are real. Their frequencies are made ones that the example chip can run."""
    edited = 0
    for (soc, _), nodes in real_tables().items():
        name = max(variant for names in nodes.values() for variant in names)
        mhz = {hz: 40 + i for i, hz in enumerate(sorted({hz for hz, _ in nodes}))}
        stock, text = {}, ""
        for i, ((hz, mask), names) in enumerate(sorted(nodes.items())):
            cells = names.get(name, names.get(""))
            if cells and 850000 <= cells[0] and cells[0] >= max(stock.values(), default=0):
                stock.setdefault(mhz[hz], cells[0])
            text += f"n{i} {{ opp-hz = /bits/ 64 <{mhz[hz]}000000>;" + "".join(
                f"opp-microvolt{'-' * bool(variant)}{variant} = <{' '.join(map(str, cells))}>;"
                for variant, cells in names.items()) + "};"
        if not stock:
            continue
        table = write_csv(bench.folder / "opp.csv", [{"frequency_mhz": key, "voltage_v": uv / 1e6}
                                                     for key, uv in stock.items()])
        source = f"""/dts-v1/; / {{ t: t {{ {text} }};
            r: r {{ regulator-min-microvolt = <500000>; regulator-max-microvolt = <1400000>; }};
            cpus {{ cpu {{ operating-points-v2 = <&t>; cpu-supply = <&r>; }}; }}; }};"""
        if soc in ("dra7", "dra76x", "rk3588-vendor"):
            assert "several supplies" in bench.refusal("--opp", table, source=source)
        elif soc in ("h616", "h6", "am335x", "imx8mm"):
            assert "lowered" in [row["change"] for row in bench.export("--opp", table,
                                                                       source=source)]
            edited += 1
    assert edited == 4


def test_a_file_that_is_no_tree_is_one_line(bench):
    command = bench.command()
    whole = bench.base.read_bytes()
    for data, words in (b"", "not a .dtb"), (b"/dts-v1/;" * 9, "dtc"), (whole[:900], "damaged"):
        bench.base.write_bytes(data)
        assert words in bench.refusal(source=None)
    rng = random.Random(1)
    for _ in range(12):
        data = bytearray(whole)
        for _ in range(3):
            data[rng.randrange(1400)] = rng.randrange(256)
        bench.base.write_bytes(data)
        done = subprocess.run([CHECKED / "vfcal", *map(str, command[1:])], env=ENV,
                              capture_output=True)
        assert done.returncode in (0, 1), done.stderr


def test_wrong_terms_are_refused(bench):
    assert "from -40 to 125 C" in bench.refusal("--max-temperature", 130)
    assert "is above" in bench.refusal("--min-temperature", 50, "--max-temperature", 40, status=2)
    assert "would be overwritten" in bench.refusal("-o", bench.base, status=2)
    assert "overlay or log" in refusal("vfcal", "export", "lot", status=2)
    assert "needs -o" in refusal("vfcal", "export", "overlay", status=2)


def test_a_log_gives_vfcal_aging_the_chips_true_wear(profile, tmp_path):
    run("vfcal", "export", "log", "-o", tmp_path / "log.csv", *on(profile, "wearing", 0.15))
    found, = rows("vfcal", "aging", tmp_path / "log.csv", "--profile", profile, "--summary")
    truth = Chip(N45 / "chips/wearing.csv")
    new_ps, old_ps = (1e6 / truth.fmax_mhz(age, 40, 1.05) for age in (0.02, 0.17))
    assert found["verdict"] == "aging"
    assert float(found["aging_ps"]) == pytest.approx(old_ps - new_ps, rel=0.35)


def test_boards_add_their_rows_to_a_lot_that_can_be_fitted(profile, tmp_path):
    lot = tmp_path / "lot.csv"

    def calibrate(device, celsius=40):
        return ("vfcal", "calibrate", f"--device=sim:{device}", "--profile", profile, "--years=0",
                "--lot", lot, "--temperature", celsius)

    chips = [*(N45 / "chips").iterdir(), N45 / "short-chip.csv"]
    for chip in chips:
        run(*calibrate(chip))
        # As an editor on another system might leave it.
        lot.write_bytes(lot.read_bytes().replace(b"\r", b"").strip().replace(b"\n", b"\r\n"))
    table, before = read_csv(lot), lot.read_bytes()
    assert [round(float(row["voltage_v"]) * 1e6) for row in table] == list(STOCK.values()) * 5
    assert {row["fmax_mhz"] for row in table} == {""}
    run("vfcal", "fit", lot, "-o", tmp_path / "profile.json")

    assert "lot.csv:2: this chip is here at 40 C already" in refusal(*calibrate(chips[0]))
    assert "not 85 C" in refusal(*calibrate(chips[0], 85))
    assert lot.read_bytes() == before
    lot.write_text("chip,other\n")
    assert "not the columns" in refusal(*calibrate(chips[0]))
