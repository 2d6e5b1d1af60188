# SPDX-License-Identifier: GPL-2.0-only
"""Test 'vfcal doctor --dtb'. What is expected of real boards is read from their source in Linux."""
import json
import random
import re
import struct
import subprocess

import pytest

from support import CHECKED, ENV, TOP, refusal, rows, run

BOARD = """/dts-v1/;
/ {
    compatible = "maker,board";
    cpus {
        cpu0: cpu@0 { clocks = <&clock 0>; cpu-supply = <&vdd>; operating-points-v2 = <&opps>; };
        cpu1: cpu@1 { clocks = <&clock 0>; cpu-supply = <&vdd>; operating-points-v2 = <&opps>; };
    };
    opps: opps {
        opp-shared;
        slow: slow { opp-hz = /bits/ 64 <600000000>; opp-microvolt = <900000>; };
        fast: fast { opp-hz = /bits/ 64 <1200000000>; opp-microvolt = <1100000>; };
    };
    clock: clock {};
    sensor: sensor {};
    pmic: pmic {
        compatible = "maker,pmic";
        vdd: buck1 { regulator-min-microvolt = <800000>; regulator-max-microvolt = <1300000>; };
        other: buck2 { regulator-min-microvolt = <800000>; regulator-max-microvolt = <1300000>; };
    };
};
"""
SCMI = '/ { scmi { compatible = "arm,scmi-smc"; perf: p@13 { reg = <0x13>; }; ' \
       "clk: p@14 { reg = <0x14>; }; }; idle: psci { #power-domain-cells = <1>; }; };"
PWM = '&vdd { compatible = "pwm-regulator"; };'
V1 = """&cpu0 { /delete-property/ operating-points-v2;
                operating-points = <1200000 1100000 600000 900000>; };
        &cpu1 { /delete-property/ operating-points-v2; };"""


def machine(compatible):
    return f'/ {{ compatible = "maker,board", "{compatible}"; }};'


def gpu(microvolt, more=""):
    return f"""/ {{ gpu {{ mali-supply = <&vdd>; operating-points-v2 = <&g>; {more} }};
        g: g {{ a {{ opp-hz = /bits/ 64 <200000000>; opp-microvolt = <{microvolt}>; }}; }}; }};"""


def domain(text, cpus="&cpu0 &cpu1"):
    return f'/ {{ domain {{ compatible = "vfcal,domain"; cpus = <{cpus}>; {text} }}; }};'


def more_opps(n, text=""):
    return "&opps {" + "".join(
        f"o{i} {{ opp-hz = /bits/ 64 <{i + 1}000000>; opp-microvolt = <900000>; {text} }};"
        for i in range(n)) + "};"


def second_cluster(supply, clock=1):
    return f"""/ {{ cpus {{ cpu2: cpu@2 {{ clocks = <&clock {clock}>; cpu-supply = <&{supply}>;
                                          operating-points-v2 = <&big>; }}; }};
        big: big {{ a {{ opp-hz = /bits/ 64 <1800000000>;
                         opp-microvolt = <1100000 1100000 1300000>; }}; }}; }};"""


@pytest.fixture
def dtb(tmp_path):
    def compile_tree(changes=""):
        subprocess.run(["dtc", "-q", "-o", tmp_path / "board.dtb"], input=BOARD + changes,
                       text=True, check=True)
        return tmp_path / "board.dtb"
    return compile_tree


def doctor(path, *args):
    return rows("vfcal", "doctor", "--dtb", path, *args)


REFUSED = [
    ("firmware", "&cpu0 { qcom,freq-domain = <&clock 0>; };"),
    ("firmware", "&cpu0 { performance-domains = <&clock>; };"),
    ("firmware", SCMI + "&cpu0 { clocks = <&perf 0>; };"),
    ("firmware", SCMI + "&cpu0 { power-domains = <&idle 0>, <&perf 0>; };"),
    ("firmware", '&clock { compatible = "arm,scpi-dvfs-clocks"; };'),
    ("firmware", machine("apple,arm-platform")),
    ("no-table", '&slow { status = "disabled"; }; &fast { status = "disabled"; };'),
    ("mediatek-svs", '/ { svs { compatible = "mediatek,mt8183-svs"; }; };'),
    ("exynos-asv", machine("samsung,exynos5800")),
    ("mediatek-cpufreq", machine("mediatek,mt8173")),
    ("mediatek-cpufreq", "&cpu0 { proc-supply = <&vdd>; sram-supply = <&other>; };"),
    ("cpufreq-driver", machine("fsl,imx6q")),
    ("cpufreq-driver", V1),
    ("cpufreq-driver", "&opps { /delete-property/ opp-shared; };"
                       "&cpu1 { /delete-property/ operating-points-v2; };"),
    ("required-opps", "&fast { required-opps = <&clock>; };"),
    ("required-opps", "&fast { opp-level = <2>; }; &cpu0 { power-domains = <&clock>; };"),
    ("bandwidth", "&fast { opp-peak-kBps = <800000>; };"),
    ("coupled", "&vdd { regulator-coupled-with = <&other>; };"),
    ("several-supplies", "&cpu1 { mem-supply = <&other>; };"),
    ("several-supplies", "&fast { opp-microvolt = <1100000>, <1100000>; };"),
    ("no-supply", "&cpu0 { /delete-property/ cpu-supply; };"),
    ("no-supply", "&cpu0 { cpu-supply = <77>; }; &cpu1 { cpu-supply = <77>; };"),
    ("no-supply", '&pmic { status = "disabled"; };'),
    ("fixed-rail", '&vdd { compatible = "regulator-fixed"; };'),
    ("fixed-rail", "&vdd { regulator-min-microvolt = <1300000>; };"),
    ("max-step", "&vdd { regulator-max-step-microvolt = <50000>; };"),
    ("not-shared", "&opps { /delete-property/ opp-shared; }; &cpu1 { clocks = <&clock 1>; };"),
    ("not-shared", second_cluster("other", clock=0)),
    ("not-shared", second_cluster("other") + domain("", cpus="&cpu0 &cpu2")),
    ("shared-table", "/ { gpu { operating-points-v2 = <&opps>; }; };"),
    ("shared-table", "&cpu1 { cpu-supply = <&other>; };"),
    ("neighbour", gpu("900000")),
    ("neighbour", gpu("900000 900000 1099999")),
    ("neighbour", "/ { gpu { mali-supply = <&vdd>; operating-points = <200000 900000>; }; };"),
    ("no-voltage", "&fast { /delete-property/ opp-microvolt; };"),
    ("no-voltage", "&slow { /delete-property/ opp-microvolt; opp-microvolt-a = <900000>; };"
                   "&fast { opp-microvolt-b = <1100000>; };"),
    ("too-many-opps", more_opps(23)),
    ("falling-voltage", "&fast { opp-microvolt = <899999>; };"),
    ("falling-voltage", "&fast { opp-microvolt-good = <1000000>; opp-microvolt-bad = <850000>; };"),
    ("falling-voltage", "&slow { opp-supported-hw = <6>; };"
                        "&fast { opp-supported-hw = <5>; opp-microvolt = <850000>; };"),
    ("falling-voltage", """&opps { compatible = "operating-points-v2-ti-cpu"; };
        &slow { opp-supported-hw = <1 1>; };
        &fast { opp-supported-hw = <1 2>; opp-microvolt = <850000>; };"""),
    ("out-of-reach", "&vdd { regulator-max-microvolt = <850000>; };"),
    ("out-of-reach", "&fast { opp-microvolt = <1350000 1100000 1400000>; };"),
    ("outside-limits", domain("vfcal,floor-microvolt = <900001>;")),
    ("outside-limits", domain("vfcal,ceiling-microvolt = <1099999>;")),
    ("other-supply", domain("vdd-supply = <&other>;")),
    ("wide-gap", PWM + domain("vfcal,max-step-microvolt = <4999>;")),
]


@pytest.mark.parametrize("name, changes", REFUSED, ids=[name for name, _ in REFUSED])
def test_each_refusal_has_its_name_a_cause_and_a_remedy(dtb, name, changes):
    row = doctor(dtb(changes))[0]
    assert (row["steerable"], row["refusal"]) == ("0", name)
    assert row["cause"] and row["remedy"]


STEERABLE = {
    "single-valued": "",
    "triplets": "&slow { opp-microvolt = <900000 880000 920000>; };",
    "named": "&fast { /delete-property/ opp-microvolt; opp-microvolt-a = <1000000>; };",
    "masks keep a fall apart": "&slow { opp-supported-hw = <2>; };"
                               "&fast { opp-supported-hw = <5>; opp-microvolt = <850000>; };",
    "masks keep the count down":
        more_opps(23, "opp-supported-hw = <1>;") + "&slow { opp-supported-hw = <2>; };",
    "24 OPPs": more_opps(22),
    "SCMI clock": SCMI + "&cpu0 { clocks = <&clk 0>; power-domains = <&idle 0x13>; };",
    "SVS for the GPU": '/ { svs { compatible = "mediatek,mt8192-svs"; }; };',
    "SVS disabled": '/ { svs { compatible = "mediatek,mt8183-svs"; status = "disabled"; }; };',
    "memory on the same rail": "&cpu0 { mem-supply = <&vdd>; };",
    "supply on the first CPU": "&cpu1 { /delete-property/ cpu-supply; };",
    "cpu0-supply": "&cpu0 { /delete-property/ cpu-supply; cpu0-supply = <&vdd>; };",
    "table on the first CPU": "&cpu1 { /delete-property/ operating-points-v2; };",
    "a hart that is not Linux's":
        '/ { cpus { cpu@2 { compatible = "riscv"; status = "disabled"; }; }; };',
    "v1": V1 + machine("allwinner,sun7i-a20"),
    "wide neighbour": gpu("900000 900000 1100000"),
    "disabled neighbour": gpu("900000", 'status = "disabled";'),
    "silent neighbour": "/ { dmc { center-supply = <&vdd>; }; };",
    "an OPP that Linux drops": "&vdd { regulator-max-microvolt = <1000000>; };",
    "stated limits": PWM + domain("""vdd-supply = <&vdd>; vfcal,floor-microvolt = <900000>;
        vfcal,ceiling-microvolt = <1100000>; vfcal,max-step-microvolt = <5000>;"""),
}


@pytest.mark.parametrize("form", STEERABLE)
def test_no_more_is_refused_than_must_be(dtb, form):
    row, = doctor(dtb(STEERABLE[form]))
    assert (row["cpus"], row["steerable"], row["cause"]) == ("0-1", "1", "")


def test_the_manual_has_every_refusal():
    names = re.findall(r'^\t\t"([a-z-]+)",$', (TOP / "driver/core/refusal.c").read_text(), re.M)
    listed = re.findall(r"^\| `([a-z-]+)` \|", (TOP / "docs/device-trees.md").read_text(), re.M)
    assert {name for name, _ in REFUSED} <= set(names) <= set(listed)


def test_each_policy_is_a_row(dtb):
    third = "/ { cpus { cpu@3 { operating-points-v2 = <&opps>; }; l2-cache {}; }; };"
    table = doctor(dtb(second_cluster("vdd") + third))
    # The single-valued table holds the rail down, but the other does not.
    assert [(row["cpus"], row["refusal"]) for row in table] == [("0-1,3", ""), ("2", "neighbour")]
    apart = "&opps { /delete-property/ opp-shared; };" \
            "&cpu1 { clocks = <&clock 1>; cpu-supply = <&other>; };"
    assert [(row["cpus"], row["steerable"]) for row in doctor(dtb(apart))] == [("0", "1"),
                                                                               ("1", "1")]


def test_a_tree_with_no_table_has_no_rows(dtb):
    path = dtb("".join(f"&cpu{i} {{ /delete-property/ operating-points-v2; }};" for i in (0, 1)))
    done = run("vfcal", "doctor", "--dtb", path, "--format", "csv")
    assert done.stdout.startswith("cpus,steerable,cause,") and done.stdout.count("\n") == 1
    assert "no CPU has an OPP table" in done.stderr
    done = run("vfcal", "doctor", "--dtb", dtb('/ { model = "old"; /delete-node/ cpus; };'),
               "--format", "csv")
    assert len(done.stdout.splitlines()) == 1 and "no CPU has an OPP table" in done.stderr


def zone(name, cools="", text="thermal-sensors = <&sensor>;"):
    maps = f"cooling-maps {{ map {{ cooling-device = {cools}; }}; }};" if cools else ""
    return f"/ {{ thermal-zones {{ {name} {{ {text} {maps} }}; }}; }};"


@pytest.mark.parametrize("zones, expected", [
    (zone("gpu-thermal"), ""),
    (zone("gpu-thermal") + zone("soc-thermal"), "soc-thermal"),
    (zone("soc-thermal") + zone("cpu-thermal"), "cpu-thermal"),
    (zone("cpu-thermal") + zone("apollo@1", "<&clock 0 0>, <&cpu1 0 0>"), "apollo"),
    (zone("all", "<&cpu0 0 0>, <&cpu2 0 0>") + zone("own", "<&cpu0 0 0>"), "own"),
    (zone("cpu-big", "<&cpu2 0 0>") + zone("cpu-little"), "cpu-little"),
    (zone("cluster1-thermal") + zone("cluster0-thermal"), "cluster0-thermal"),
    (zone("cpu-thermal", text=""), ""),
    (zone("cpu-thermal", text='thermal-sensors = <&sensor>; status = "disabled";'), ""),
    (zone("cpu-thermal") + '&sensor { status = "disabled"; };', ""),
    (zone("skin", "<&cpu0 0 0>") + '&sensor { compatible = "generic-adc-thermal"; };', ""),
    (zone("cpu-with-a-long-name"), ""),
])
def test_the_zone_is_found_by_cooling_maps_and_then_by_name(dtb, zones, expected):
    row = doctor(dtb(second_cluster("other") + zones))[0]
    assert row["thermal_zone"] == expected
    assert ("No thermal zone" in row["note"]) == (not expected)


def test_opps_lists_each_table_that_could_be_picked(dtb):
    table = doctor(dtb("""&slow { opp-supported-hw = <3 1>; opp-microvolt-low = <700000>; };
        &fast { opp-supported-hw = <2 1>; opp-microvolt = <1100000 1050000 1150000>; };"""),
                   "--opps")
    slow, fast = ("600000000", *["900000"] * 3, "1"), ("1200000000", "1100000", "1050000",
                                                       "1150000", "1")
    low = "600000000", *["700000"] * 3, "0"
    assert [tuple(row.values())[1:9] for row in table] == [
        ("0", "", "0x1 0x1", *slow), ("1", "", "0x2 0x1", *slow), ("1", "", "0x2 0x1", *fast),
        ("2", "low", "0x1 0x1", *low), ("3", "low", "0x2 0x1", *low),
        ("3", "low", "0x2 0x1", *fast)]
    assert tuple(table[0].values())[9:] == ("maker,pmic", "800000", "1300000", "/opps/slow")


def test_opps_with_a_mask_and_without_are_never_in_one_table(dtb):
    table = doctor(dtb("&fast { opp-supported-hw = <2>; };"), "--opps")
    assert [(row["table"], row["supported_hw"], row["frequency_hz"]) for row in table] == [
        ("0", "", "600000000"), ("1", "0x2", "1200000000")]


def test_text_and_json_say_the_same(dtb):
    path = dtb(second_cluster("vdd") + r'&pmic { compatible = "a\x1b[2J"; };')
    text = run("vfcal", "doctor", "--dtb", path).stdout
    assert "CPUs 0-1: steerable\n" in text and "CPU 2: not steerable (neighbour)\n" in text
    assert "\x1b" not in text
    table = json.loads(run("vfcal", "doctor", "--dtb", path, "--format", "json").stdout)
    assert [(row["cpus"], row["steerable"]) for row in table] == [("0-1", 1), ("2", 0)]


def test_wrong_usage_is_refused(dtb):
    assert "needs --dtb" in refusal("vfcal", "doctor", "--opps", status=2)
    assert "leave out --sensors" in refusal("vfcal", "doctor", "--dtb", dtb(), "--sensors",
                                            status=2)


def real(series, name):
    kernel = subprocess.run([TOP / "qemu/fetch/kernel.sh", series], stdout=subprocess.PIPE,
                            text=True, check=True).stdout.strip()
    return f"{kernel}/dtbs/{name}.dtb"


@pytest.mark.slow
@pytest.mark.parametrize("series, name, expected", [
    ("6.1", "rockchip/rk3399-rockpro64", ["0-3 cpu-thermal", "4-5 cpu-thermal"]),
    ("6.1", "rockchip/rk3566-quartz64-a", ["0-3 cpu-thermal"]),
    ("6.1", "rockchip/rk3399pro-rock-pi-n10", ["0-3 cpu-thermal", "4-5 no-supply"]),
    ("6.1", "allwinner/sun50i-a64-pine64-plus", ["0-3 cpu0-thermal"]),
    ("6.1", "amlogic/meson-sm1-odroid-c4", ["0-3 cpu-thermal"]),
    ("6.1", "freescale/imx8mm-evk", ["0-3 cpu-thermal"]),
    ("6.1", "qcom/sdm845-db845c", ["0-3 firmware", "4-7 firmware"]),
    ("6.12", "allwinner/sun50i-h616-orangepi-zero2", ["0-3 cpu-thermal"]),
    ("6.12", "rockchip/rk3588-rock-5b",
     ["0-3 littlecore-thermal", "4-5 bigcore0-thermal", "6-7 bigcore2-thermal"]),
    ("6.12", "rockchip/rk3588-evb1-v10", ["0-3 coupled", "4-5 coupled", "6-7 coupled"]),
    ("6.12", "mediatek/mt8173-elm", ["0-1 mediatek-cpufreq", "2-3 mediatek-cpufreq"]),
])
def test_real_boards(series, name, expected):
    table = doctor(real(series, name))
    assert [f"{row['cpus']} {row['refusal'] or row['thermal_zone']}" for row in table] == expected
    assert ("is itself a ring" in table[0]["note"]) == ("rock-5b" in name)


@pytest.mark.slow
def test_each_of_the_h616s_bins_has_its_own_name_and_mask():
    table = doctor(real("6.12", "allwinner/sun50i-h616-orangepi-zero2"), "--opps")
    assert {(row["name"], int(row["supported_hw"], 16)) for row in table} == {
        (f"speed{i}", 1 << i) for i in range(6)}


def blob(structure, strings=b"a\0"):
    """dtc is slow on huge trees, and refuses some."""
    structure = struct.pack(">II", 1, 0) + structure + struct.pack(">II", 2, 9)
    end = 56 + len(structure)
    return struct.pack(">10I", 0xd00dfeed, end + len(strings), 56, end, 40, 17, 16, 0,
                       len(strings), len(structure)) + bytes(16) + structure + strings


def test_a_file_that_is_no_board_is_one_line(dtb):
    path, begin, end = dtb(), struct.pack(">I4s", 1, b"a"), struct.pack(">I", 2)
    for data, words in [
        (b"", "not a .dtb"), (BOARD.encode(), "dtc compiles one"),
        (path.read_bytes()[:500], "damaged"), (blob(b""), "has no CPUs"),
        (blob(begin * 100000 + end * 100000), "nested more than 64"),
        (blob((begin + end) * 100000), "more than 16384 nodes"),
        (blob(struct.pack(">III", 3, 0, 0) * 200000), "more than 131072 properties"),
        (bytes(9 << 20), "board.dtb"),
    ]:
        path.write_bytes(data)
        assert words in refusal("vfcal", "doctor", "--dtb", path)


def cpus(n):
    return "/ { cpus {" + "".join(f"cpu@1{i} {{ operating-points-v2 = <&opps>; }};"
                                  for i in range(n)) + "}; };"


@pytest.mark.parametrize("words, changes", [
    ("512 CPUs", cpus(511)),
    ("64 CPU domains", cpus(63) + "&opps { /delete-property/ opp-shared; };"),
    ("16384 items", zone("cpu-thermal", f"<{'1 ' * 16384}>")),
    ("1024 devices", domain("", cpus="1 " * 1024)),
    ("1048576 items", cpus(500) + f"&fast {{ padding = <{'1 ' * 2100}>; }};"),
    ("256 OPPs", more_opps(255)),
    ("32 names", "&fast {" + "".join(f"opp-microvolt-{i} = <1>;" for i in range(33)) + "};"),
    ("32 cells", f"&fast {{ opp-supported-hw = <{'1 ' * 33}>; }};"),
    ("64 versions", "&opps {" + "".join(
        f"o{i} {{ opp-hz = /bits/ 64 <1>; opp-supported-hw = <{1 << i // 9} {1 << i % 9}>; }};"
        for i in range(81)) + "};"),
], ids=lambda value: value[:14])
def test_past_a_limit_the_file_is_refused(dtb, words, changes):
    assert f"more than {words}" in refusal("vfcal", "doctor", "--dtb", dtb(changes))


@pytest.mark.parametrize("n", [60, pytest.param(3000, marks=pytest.mark.soak)])
def test_damaged_trees_give_a_verdict_or_an_error(dtb, n):
    path = dtb(SCMI + STEERABLE["stated limits"] + STEERABLE["masks keep a fall apart"]
               + gpu("900000 900000 1100000") + second_cluster("other")
               + zone("cpu-thermal", "<&cpu0 0 0>") + "&vdd { pwm-dutycycle-range = <97 0>; };")
    whole, statuses = path.read_bytes(), set()
    for seed in range(n):
        rng, data = random.Random(seed), bytearray(whole)
        # Whole cells, with values that are phandles, lengths or extremes, get past libfdt.
        for _ in range(rng.randint(1, 3)):
            value = rng.choice([rng.randrange(16), 2 ** 31 - 1, 2 ** 32 - 1, rng.getrandbits(32)])
            struct.pack_into(">I", data, 4 * rng.randrange(len(data) // 4), value)
        path.write_bytes(data)
        done = subprocess.run([CHECKED / "vfcal", "doctor", "--dtb", path, *["--opps"][:seed % 2]],
                              env=ENV, capture_output=True, timeout=60)
        assert done.returncode in (0, 1), (seed, done.stderr)
        statuses.add(done.returncode)
    assert statuses == {0, 1}
