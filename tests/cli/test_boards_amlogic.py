# SPDX-License-Identifier: GPL-2.0-only
"""Test Amlogic's rings on a fake root, with the names and format of meson-clk-measure.c."""
import pytest

from support.fake_root import SERIAL, as_a_user, fake_root


@pytest.fixture
def root():
    with fake_root() as made:
        made.zone(0, "ddr-thermal", 39000)
        made.zone(1, "cpu-thermal", 47500)
        made.regulator(3, "VDDIO_AO1V8", 1800000)
        made.regulator(9, "VDDCPU", 1010540, "cpu0-cpu")
        yield made


def measured(root):
    return [value for name, value in root.rows("measure")[0].items() if name != "chip"]


@pytest.mark.parametrize("name", ["a9_ring_osck", "a53_ring_osc", "sys_cpu_ring_osc"])
def test_only_the_cpus_ring_is_read_with_its_rail_and_zone(root, name):
    root.amlogic(ring_osc_out_ee_0=9000000, rng_ring_osc_0=70000000, sys_pll_div16=75000000,
                 **{name: 51234375})
    before = root.contents()
    assert [float(value) for value in measured(root)] == [1.01054, 47.5, 51.234375]
    assert root.rows("status")[0]["chip"] == f"{SERIAL}-amlogic"
    assert "only be read" in root.refusal("apply")
    assert root.contents() == before


def test_a_ring_that_reads_0_keeps_its_place_in_the_order_of_the_numbers(root):
    root.amlogic(**{f"arm_ring_osc_out_{n}": n * 10**6 * (n != 5) for n in range(4, 17)})
    assert measured(root)[2:] == ["4", "", *map(str, range(6, 17))]
    assert "no count from 1 of its rings" in root.findings("lacks")


def test_rings_that_nothing_has_started_are_named(root):
    root.amlogic(sys_cpu_ring_osc=0, sys_cpu_ring_osc_1=0, ring_osc_out_ee_0=9000000)
    assert "boot loader" in root.refusal("measure")
    assert "amlogic: " in root.findings("lacks")


@pytest.mark.parametrize("text", ["", "fast", "51234375", "-5\t+/-3125Hz", "5.1e7\t+/-3125Hz"])
def test_any_other_text_is_refused(root, text):
    root.put("sys/kernel/debug/meson-clk-msr/clks/a53_ring_osc", text + "\n")
    assert "a53_ring_osc: cannot make sense" in root.refusal("measure")


def test_debugfs_that_is_absent_or_closed_is_named(root):
    root.put("sys/bus/platform/drivers/meson_msr/ffd18000.clock-measure")
    assert "mount it on /sys/kernel/debug" in root.refusal("measure")
    root.amlogic(a53_ring_osc=51234375)
    (root.path / "sys/kernel/debug").chmod(0)
    assert "use sudo" in root.refusal("measure", preexec_fn=as_a_user)
    (root.path / "sys/kernel/debug").chmod(0o700)
