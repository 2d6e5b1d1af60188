# SPDX-License-Identifier: GPL-2.0-only
"""Check that the layers of tools/ hold.

Includes point down, no two files call each other, and a tag that a header defines means one thing.
"""
import graphlib
import re
import subprocess
from collections import defaultdict
from pathlib import PurePath

import pytest

from support import RELEASE, TOP

# Each layer, with those that it may include. What these may include, it may too.
LAYERS = {
    "base": [],
    "io": ["base"],
    "cli": ["io"],
    "model/math": ["base"],
    "model/profile": ["model/math"],
    "model": ["model/profile"],
    "model/aging": ["model"],
    "model/fmax": ["model/aging"],
    "control": ["model/fmax"],
    "store": ["control", "io"],
    "board": ["store"],
    "loop": ["board"],
    "workload": ["base"],
    "trial": ["loop", "workload"],
    "sim": ["loop"],
    "vfcal": ["sim", "trial", "cli"],
    "vfcald": ["sim", "cli"],
    "vfcal-design": ["store", "cli"],
}
# The estimators and the servo do no I/O and read no clock, so they call none of these.
PURE_LAYERS = ("model", "control")
IMPURE_CALL = re.compile(r"(__)?(f?open|read|write|v?f?printf|f?put[sc]|time|clock_gettime"
                         r"|\w*sleep|file_\w+)(64|_chk)?")


def layer_of(path):
    """Return the layer of a path below tools/, or None if it is in no layer."""
    return next((str(folder) for folder in PurePath(path).parents if str(folder) in LAYERS), None)


def allowed_from(layer):
    return {layer}.union(*map(allowed_from, LAYERS[layer]))


def upward_includes(sources):
    return [f"{path} includes {header}" for path, text in sources.items()
            for header in re.findall(r'^#include "(?!driver/)(.*)"', text, re.M)
            if layer_of(header) not in allowed_from(layer_of(path))]


def call_cycle(symbols):
    """Return files that call each other in a ring, if there are any."""
    home = {name: path for path, (defined, _) in symbols.items() for name in defined}
    try:
        graphlib.TopologicalSorter({path: {home[name] for name in used if name in home}
                                    for path, (_, used) in symbols.items()}).prepare()
    except graphlib.CycleError as error:
        return sorted(set(error.args[1]))
    return []


def impure_calls(symbols):
    return [f"{path} calls {name}" for path, (_, used) in symbols.items()
            if path.startswith(PURE_LAYERS) for name in used if IMPURE_CALL.fullmatch(name)]


def ambiguous_tags(sources):
    """Return the tags that a header defines, and some other file too."""
    homes = defaultdict(list)
    for path, text in sources.items():
        for tag in re.findall(r"\b(?:struct|enum|union) (\w+) {", text):
            homes[tag].append(path)
    return {tag: paths for tag, paths in homes.items()
            if len(paths) > 1 and any(path.endswith(".h") for path in paths)}


def symbols_of(objects):
    """For each {source: object file}, find the names that it defines and those that it uses."""
    found = {str(built): (set(), set()) for built in objects.values()}
    listing = subprocess.check_output(["nm", "--extern-only", "--print-file-name", "--portability",
                                       *found], text=True)
    for built, name, kind in re.findall(r"^(.*): (\S+) (\w)", listing, re.M):
        defined, used = found[built]
        (used if kind == "U" else defined).add(name)
    return {path: found[str(built)] for path, built in objects.items()}


@pytest.fixture(scope="module")
def sources():
    return {str(path.relative_to(TOP / "tools")): path.read_text()
            for path in (TOP / "tools").rglob("*.[ch]")}


@pytest.fixture(scope="module")
def symbols(sources):
    """Only one of the two files for libgpiod is built."""
    objects = {path: (RELEASE / "obj/tools" / path).with_suffix(".o")
               for path in sources if path.endswith(".c")}
    return symbols_of({path: built for path, built in objects.items()
                       if built.exists() or not path.startswith("board/gpio-v")})


def test_every_file_is_in_a_layer(sources):
    assert {layer_of(path) for path in sources} == set(LAYERS)


def test_includes_point_down(sources):
    assert not upward_includes(sources)


@pytest.mark.parametrize("program", ["vfcal", "vfcald", "vfcal-design"])
def test_no_files_call_each_other(symbols, program):
    assert not call_cycle({path: names for path, names in symbols.items()
                           if layer_of(path) in allowed_from(program)})


def test_the_model_and_the_servo_do_no_io(symbols):
    assert not impure_calls(symbols)


def test_a_tag_means_one_thing(sources):
    assert not ambiguous_tags(sources)


@pytest.mark.parametrize("path, header", [
    ("base/util.c", "io/csv-reader.h"), ("model/fmax/vmin.c", "io/csv-reader.h"),
    ("model/math/pca.c", "model/profile/profile.h"), ("board/board.c", "sim/sim.h"),
    ("vfcald/main.c", "vfcal/commands.h"),
])
def test_an_upward_include_is_noticed(path, header):
    assert upward_includes({path: f'#include "{header}"'}) == [f"{path} includes {header}"]


def test_a_cycle_io_and_a_second_meaning_are_noticed(sources, symbols, tmp_path):
    """The vector helpers are given a call up to the PCA, which uses them, and a clock."""
    planted = tmp_path / "vector.o"
    subprocess.run(["cc", "-w", "-xc", "-c", "-o", planted, "-"], check=True, text=True, input="""
        void pca_free(void *); long time(void *);
        long vector_dot(void) { pca_free(0); return time(0); }""")
    spoilt = {"model/math/pca.c": symbols["model/math/pca.c"],
              **symbols_of({"model/math/vector.c": planted})}
    assert call_cycle(spoilt) == sorted(spoilt)
    assert impure_calls(spoilt) == ["model/math/vector.c calls time"]
    assert "profile" in ambiguous_tags({**sources, "sim/other.c": "struct profile { int n; };"})
