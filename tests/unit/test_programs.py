# SPDX-License-Identifier: GPL-2.0-only
"""Run each cmocka program."""
import pytest

from support import TOP, run

SOURCES = sorted((TOP / "tests").glob("unit/**/test_*.c"))


@pytest.mark.parametrize("name", [str(s.relative_to(TOP / "tests"))[:-2] for s in SOURCES])
def test_unit(name, tmp_path):
    assert "PASSED" in run(name, TOP, cwd=tmp_path).stderr
