# SPDX-License-Identifier: GPL-2.0-only
"""enrol and identify."""
import json
import shutil

import numpy as np
import pytest

from support import refusal, rows, run
from support.gates_oracle import random_suite


class Lot:
    """40 dies, of which the first 20 are enrolled."""

    def __init__(self, folder):
        self.rng = np.random.default_rng(5)
        self.suite = random_suite(folder, self.rng)
        self.truth = self.suite.draw(self.rng, 40)
        self.registry = folder / "dies.json"
        self.first_visit = self.measure()[:20]

    def measure(self):
        return self.suite.measure(self.rng, self.truth, 0.06)

    def command(self, name, excess, prefix="D"):
        delays = self.suite.write(self.suite.folder / "delays.csv", excess, prefix)
        return "vfcal-design", name, "--registry", self.registry, *self.suite.options(delays)

    def identify(self, excess):
        return rows(*self.command("identify", excess, "probe"))


@pytest.fixture(scope="module")
def enrolled(tmp_path_factory):
    first = Lot(tmp_path_factory.mktemp("enrolled"))
    run(*first.command("enrol", first.first_visit))
    return first.registry


@pytest.fixture
def lot(enrolled, tmp_path):
    """The same dies each time, with a registry that the test may change."""
    shutil.copy(enrolled, tmp_path)
    return Lot(tmp_path)


@pytest.mark.parametrize("trouble", ["none", "warmer", "half the paths", "a wild reading"])
def test_enrolled_dies_match_and_strangers_do_not(lot, trouble):
    excess = lot.measure()
    if trouble == "warmer":
        excess += 0.02 * (excess + lot.suite.nominal)
    if trouble == "half the paths":
        excess[:, ::2] = np.nan
    if trouble == "a wild reading":
        excess[:, 7] += 300
    assert [(row["verdict"], row["match"]) for row in lot.identify(excess)] == (
        [("match", f"D{i}") for i in range(20)] + [("unknown", "")] * 20)


def test_a_few_paths_prove_nothing(lot):
    excess = lot.measure()
    excess[:, 3:] = np.nan
    assert {row["verdict"] for row in lot.identify(excess)} == {"unknown"}


def test_more_risk_names_more_dies(lot):
    excess = lot.measure()[:20]
    excess[:, 16:] = np.nan
    strict, lax = (sum(row["match"] == row["chip"] for row in rows(
        *lot.command("identify", excess), "--risk", risk)) for risk in (1e-12, 0.1))
    assert strict < 10 < lax


def test_dies_can_be_added_one_at_a_time(lot):
    assert "holds 21" in run(*lot.command("enrol", lot.measure()[30:31], "late")).stdout
    assert [row["match"] for row in lot.identify(lot.measure()[[3, 30, 31]])] == [
        "D3", "late0", ""]


def test_a_die_enrolled_under_two_names_is_ambiguous(lot):
    excess = lot.measure()[25:26]
    for prefix in "ab":
        run(*lot.command("enrol", excess, prefix))
    row, = lot.identify(lot.measure()[25:26])
    assert (row["verdict"], {row["match"], row["rival"]}) == ("ambiguous", {"a0", "b0"})


def test_a_name_is_not_enrolled_twice_by_accident(lot):
    before, command = lot.registry.read_text(), lot.command("enrol", lot.measure()[30:31])
    assert "'D0' is enrolled already" in refusal(*command)
    assert lot.registry.read_text() == before
    run(*command, "--replace")
    assert [row["match"] for row in lot.identify(lot.measure()[[0, 30]])] == ["", "D0"]


@pytest.mark.parametrize("key, value, message", [
    ("version", 2, "upgrade vfcal"),
    ("model", {"dies": 3}, "its model is damaged"),
    ("gates", ["g0"] * 120, "its dies have other gates"),
    ("variation_pm", {"D0": "1 2 3"}, "the entry of 'D0' is damaged"),
    ("variation_pm", [], "it lists no dies"),
])
def test_a_damaged_registry_is_refused(lot, key, value, message):
    lot.registry.write_text(json.dumps({**json.loads(lot.registry.read_text()), key: value}))
    assert message in refusal(*lot.command("identify", lot.measure()[:1]))
