# SPDX-License-Identifier: GPL-2.0-only
"""Run the checks that a kernel maintainer would: W=1, sparse and dt-schema."""
import re
import subprocess

import pytest

from board import compile_tree
from support import TOP
from support.guest_rig import KERNELS

BINDINGS = TOP / "dts/bindings"


def output(*command):
    """These tools report on either stream, and most exit with 0 all the same."""
    return subprocess.run(command, check=True, text=True, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT).stdout


@pytest.mark.parametrize("kernel", KERNELS)
def test_the_modules_are_clean_under_w1_and_sparse(kernel, tmp_path):
    said = output(TOP / "qemu/guest/modules.sh", kernel, tmp_path, "W=1", "C=1", "KCFLAGS=-Werror")
    assert (tmp_path / "src/vfcal.ko").exists()
    assert not [line for line in said.splitlines() if re.match(r"\S*/src/\S+:\d+:\d+: ", line)]


def test_the_bindings_are_valid():
    assert not output("dt-doc-validate", "-u", BINDINGS, *BINDINGS.iterdir())


def complaints(source, folder):
    said = output("dt-validate", "-s", BINDINGS, compile_tree(source, folder / "tree.dtb"))
    # QEMU adds the memory.
    return [line for line in said.splitlines() if "'memory' is a required" not in line]


@pytest.mark.parametrize("name", sorted(path.name for path in (TOP / "dts").glob("*.dts")))
def test_each_tree_follows_them(name, tmp_path):
    assert not complaints((TOP / "dts" / name).read_text(), tmp_path)


def test_a_tree_with_a_misspelt_floor_does_not(tmp_path):
    source = (TOP / "dts/example.dts").read_text().replace("vfcal,floor-", "vfcal,flor-")
    assert "vfcal,flor-microvolt" in "".join(complaints(source, tmp_path))


def test_every_sysfs_file_is_documented():
    source = "".join(path.read_text() for path in TOP.glob("driver/*/*.c"))
    files = re.findall(r"^static \w+_(?:ATTR_\w+|FUSE)\((\w+)", source, re.M)
    described = re.findall(r"^What:.*/(\w+)$", (TOP / "docs/ABI/sysfs-driver-vfcal").read_text(),
                           re.M)
    assert sorted(files) == sorted(described)
