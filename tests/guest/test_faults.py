# SPDX-License-Identifier: GPL-2.0-only
"""Inject each fault of the device under a settled plan, while the governor switches constantly."""
import pytest

from support.guest_rig import (NEIGHBOUR, STOCK, await_status, log, numbers, start_settled, status,
                               switching)


@pytest.fixture(scope="module")
def calibrated(booted):
    start_settled(booted)
    with switching(booted):
        yield


@pytest.fixture
def guest(calibrated, watched):
    watched.run(": >/tmp/vfcald.log")
    yield watched
    watched.set("fault", "none")
    assert watched.vfcal("calibrate")[0]["state"] == "plan"


@pytest.mark.parametrize("fault, cause", [
    ("ring-dead", "path ring 0 is dead"),
    ("ring-stuck", "path ring 0 is stuck"),
    ("ring-overflow", "overflowed"),
    ("ring-fast", "path ring 0 reads fast"),
    ("thermometer-spike", "thermometer"),
    ("thermometer-lie", "faulty thermometer"),
    ("hot-spot", "hot spot"),
    ("lost-interrupt", "no interrupt"),
    ("self-test-passes", "self-test always passes"),
    ("regulator-refuses", "regulator does not follow"),
    ("regulator-ignores", "regulator does not follow"),
])
def test_a_fault_ends_in_stock_until_it_clears(guest, fault, cause):
    guest.set("fault", fault)
    guest.attempt("vfcal calibrate")
    assert await_status(guest, state="stock", cause=cause)["alarm"] == "1"
    assert numbers(guest, "target_uv") == STOCK
    assert cause in log(guest) and guest.get("alarm", "/machine")


def warned(guest, warning):
    # A spike need not fall on the reading that is used.
    for _ in range(20):
        now = guest.vfcal("calibrate")[0]
        assert now["state"] == "plan"
        if warning in now["warning"]:
            return warning in log(guest)
    return False


@pytest.mark.parametrize("fault, warning", [
    ("sensor-spike", "TV sensor 0 disagrees"),
    ("sensor-lie", "TV sensor 0 disagrees"),
    ("regulator-slow", "slower than it declares"),
])
def test_a_fault_that_leaves_the_plan_safe_is_a_warning(guest, fault, warning):
    guest.set("fault", fault)
    assert warned(guest, warning)


def test_a_second_consumer(guest):
    guest.run(f"echo 1100000 >{NEIGHBOUR}")
    found = warned(guest, "another consumer holds the rail at 1.1 V")
    guest.run(f"echo 800000 >{NEIGHBOUR}")
    assert found
    guest.run("vfcal calibrate")
    assert not status(guest)["warning"]
