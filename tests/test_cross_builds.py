# SPDX-License-Identifier: GPL-2.0-only
"""Build the driver and the board tools with Debian's other compilers, kernels and libraries."""
import csv
import io
import os
import shutil
import subprocess
from dataclasses import dataclass

import pytest

from support import EXAMPLES, RELEASE, TOP, rows
from support.fleet_servers import fetched

pytestmark = pytest.mark.soak


@dataclass
class Target:
    suite: str
    arch: str
    triplet: str
    machine: str  # as readelf names it

    def root(self):
        return fetched("cross", self.suite, self.arch)

    def make(self, *arguments, **variables):
        """A warning is a failure, whichever tool gives it."""
        env = dict(os.environ, MAKEFLAGS="", PATH=f"{self.root()}/bin:/usr/bin:/bin", **variables)
        done = subprocess.run(["make", "-s", "-k", *arguments], env=env, cwd=TOP, text=True,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        assert not done.returncode and "warning" not in done.stdout.lower(), done.stdout

    def has_built(self, path):
        return self.machine in subprocess.check_output(["readelf", "-h", path], text=True)


# Debian 12's armhf has a 32-bit long and a 32-bit time_t. It has no riscv64.
ARMHF = Target("bookworm", "armhf", "arm-linux-gnueabihf", "ARM")
RISCV64 = Target("trixie", "riscv64", "riscv64-linux-gnu", "RISC-V")
NEWEST = Target("experimental", "arm64", "aarch64-linux-gnu", "AArch64")


def name(target):
    return f"{target.suite}-{target.arch}"


@pytest.mark.parametrize("target", [ARMHF, RISCV64, NEWEST], ids=name)
def test_the_driver_builds(target, tmp_path):
    """modpost fails on any symbol that the kernel lacks, such as a 64-bit division on armhf."""
    shutil.copy(TOP / "Kbuild", tmp_path)
    shutil.copytree(TOP / "driver", tmp_path / "driver")
    target.make("-C", target.root() / "build", f"M={tmp_path}", f"CROSS_COMPILE={target.triplet}-",
                "CONFIG_DEBUG_INFO_BTF_MODULES=", "W=1")
    assert target.has_built(tmp_path / "vfcal.ko")
    release = (target.root() / "release").read_text().strip()
    assert f"vermagic={release} ".encode() in (tmp_path / "vfcal.ko").read_bytes()


@pytest.fixture(scope="module", params=[ARMHF, RISCV64], ids=name)
def run_tool(request):
    """Builds the board tools for a target, and runs one in QEMU's user mode."""
    target, built = request.param, TOP / "build/cross" / name(request.param)
    root = target.root() / "sysroot"
    libs = f"{root}/usr/lib/{target.triplet}"
    target.make("-f", "mk/tools.mk", f"O={built}", "PROGRAMS=vfcal vfcald", "CFLAGS=-O2 -Werror",
                f"CC={target.triplet}-gcc --sysroot={root}", f"AR={target.triplet}-ar",
                f"LDFLAGS=-Wl,-rpath-link,{libs}:{root}/lib/{target.triplet}",
                PKG_CONFIG_SYSROOT_DIR=str(root), PKG_CONFIG_LIBDIR=f"{libs}/pkgconfig")
    assert target.has_built(built / "vfcal") and target.has_built(built / "vfcald")
    emulator = fetched("qemu-user") / f"qemu-{target.triplet.split('-')[0]}-static"
    # The loader skips folders that the host lacks, so it needs their real paths.
    search = f"LD_LIBRARY_PATH={libs}:{root}/lib/{target.triplet}"
    return lambda program, *arguments: subprocess.check_output(
        [emulator, "-L", root, "-E", search, built / program, *arguments], text=True)


def cells(row):
    """Numbers as numbers, since libraries round their last digit differently."""
    def cell(text):
        try:
            return float(text)
        except ValueError:
            return text

    return {column: cell(text) for column, text in row.items()}


def test_the_tools_agree_with_the_hosts(run_tool, tmp_path):
    n45, profile = EXAMPLES / "n45", tmp_path / "profile.json"
    run_tool("vfcald", "--check", "--config", TOP / "packaging/vfcal.conf")
    run_tool("vfcal", "fit", n45 / "lot.csv", "-o", profile)
    # Ten years hold more milliseconds than 32 bits do.
    for command in (["table", n45 / "field.csv"], ["aging", n45 / "log.csv", "--summary"],
                    ["status", f"--device=sim:{n45}/chips/typical.csv", "--years=1"],
                    ["sim", n45 / "chips/wearing.csv", "--opp", n45 / "opp.csv", "--scenario",
                     EXAMPLES / "scenarios/lifetime.csv"]):
        command += ["--profile", profile]
        theirs = list(csv.DictReader(io.StringIO(run_tool("vfcal", *command, "--format=csv"))))
        ours = rows("vfcal", *command, build=RELEASE)
        assert len(theirs) == len(ours) > 0
        for their_row, our_row in zip(theirs, ours):
            assert cells(their_row) == pytest.approx(cells(our_row), rel=1e-3, nan_ok=True)
