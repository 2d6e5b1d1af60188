# SPDX-License-Identifier: GPL-2.0-only
"""Build QEMU's command line for the emulated board, and the files that it boots."""
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from board import TOP, Board, compile_tree, output_of
from power import PATHS, SOC_MODULES, Rail, power_nodes

BUILT = TOP / "build/guest"
QEMU = BUILT / "qemu/qemu-system-aarch64"
PROFILE = "/etc/vfcal/profile.json"
CONFIG = f"""[calibration]
mode = apply
profile = {PROFILE}

[gpio]
safe_mode = SAFE_MODE
busy = BUSY
alarm = ALARM
"""


def cpio_entry(name: str, mode: int, data: bytes) -> bytes:
    fields = [0, mode, 0, 0, 1, 0, len(data), 0, 0, 0, 0, len(name) + 1, 0]
    head = b"070701" + b"".join(b"%08x" % value for value in fields) + name.encode() + b"\0"
    return head + bytes(-len(head) % 4) + data + bytes(-len(data) % 4)


def cpio_archive(files: dict[str, bytes]) -> bytes:
    folders = sorted({str(parent) for name in files for parent in PurePosixPath(name).parents[:-1]})
    return b"".join([*(cpio_entry(name[1:], 0o40755, b"") for name in folders),
                     *(cpio_entry(name[1:], 0o100755, data) for name, data in files.items()),
                     cpio_entry("TRAILER!!!", 0, b"")])


def make_disk(path: Path, files: Path | None = None) -> Path:
    path.unlink(missing_ok=True)
    output_of("/sbin/mkfs.ext4", "-q", *(["-d", files] if files else []), path, "8M")
    return path


def quoted(path: Path) -> str:
    return str(path).replace(",", ",,")


@dataclass
class Machine:
    board: Board
    folder: Path
    kernel: str = "6.1"
    tree: Path | None = None  # default: tree_source(), compiled
    initramfs: Path | None = None  # default: busybox and our programs
    files: dict[str, bytes] = field(default_factory=dict)  # added to it
    arguments: str = ""  # for the kernel
    disk: Path | None = None  # an ext4 image, for /var/lib/vfcal
    second_chip: Path | None = None
    memory_mb: int = 256
    power: str | None = None  # one of PATHS; default: the board of dts/vfcal-virt.dts
    rails: list[Rail] = field(default_factory=list)  # by domain; default: the board's
    monitor: str = "block"  # or pvtm, or none
    source: str | None = None  # the tree that the power path changes; default: the board's
    changes: str = ""  # added to it last
    modules: list[str] = field(default_factory=list)  # loaded before cpufreq
    opp_name: str | None = None  # what an SoC's driver would pick from its fuses
    opp_hw: list[int] = field(default_factory=list)
    options: list[str] = field(default_factory=list)  # for QEMU
    fails: bool = False  # a short rail causes errors, and not only violations

    def chips(self) -> list[Path]:
        return [self.board.chip, *([self.second_chip] if self.second_chip else [])]

    def domain_rails(self) -> list[Rail]:
        boot_khz, boot_uv = next(iter(self.board.stock_uv.items()))
        usual = Rail(self.board.floor_uv, self.board.top_uv(), boot_uv, boot_khz)
        return self.rails or [usual] * len(self.chips())

    def tree_source(self) -> str:
        rails = self.domain_rails()
        parts = [self.source or self.board.tree_source()]
        if self.power:
            parts.append(power_nodes(PATHS[self.power], rails))
        if self.monitor != "block":
            parts += [f"/delete-node/ &monitor{domain};" for domain in range(len(rails))]
        return "\n".join([*parts, self.changes])

    def dtb(self) -> Path:
        return self.tree or compile_tree(self.tree_source(), self.folder / "board.dtb")

    def initrd(self) -> Path:
        files = {"/etc/vfcal.conf": CONFIG.encode(), PROFILE: self.board.profile.read_bytes(),
                 **self.files}
        base = (self.initramfs or BUILT / self.kernel / "initramfs.cpio").read_bytes()
        path = self.folder / "initrd"
        path.write_bytes(base + bytes(-len(base) % 4) + cpio_archive(files))
        return path

    def machine_option(self) -> str:
        words = ["vfcal-virt", f"power={self.power or 'supply'}",
                 f"monitor={'block' if self.monitor == 'block' else 'none'}"]
        for n, (chip, rail) in enumerate(zip(self.chips(), self.domain_rails(), strict=True)):
            words += [f"chip{n}={quoted(chip)}", f"trace{n}={quoted(self.trace(n))}",
                      f"min-uv{n}={rail.min_uv}", f"max-uv{n}={rail.max_uv}",
                      f"boot-uv{n}={rail.boot_uv}", f"boot-khz{n}={rail.boot_khz}"]
        return ",".join(words)

    def trace(self, domain: int = 0) -> Path:
        return self.folder / f"trace{domain or ''}.csv"

    def kernel_arguments(self) -> str:
        modules = [*SOC_MODULES, *PATHS[self.power].modules] if self.power else []
        words = ["console=ttyAMA0 loglevel=7 panic=-1 cryptomgr.notests",
                 f'modules="{" ".join(modules + self.modules)}"']
        if self.opp_name:
            words.append(f"vfcal_supply.opp_name={self.opp_name}")
        if self.opp_hw:
            words.append("vfcal_supply.opp_hw=" + ",".join(map(str, self.opp_hw)))
        return " ".join([*words, self.arguments])

    def command(self) -> list[str]:
        machine, arguments = self.machine_option(), self.kernel_arguments()
        disk = []
        if self.disk:
            arguments += " guest.disk"
            disk = ["-drive", f"if=none,id=disk,format=raw,file={quoted(self.disk)}",
                    "-device", "virtio-blk-device,drive=disk"]
        return [str(QEMU), "-machine", machine, "-cpu", "cortex-a53", "-smp", "2",
                "-m", str(self.memory_mb), "-nodefaults", "-nic", "none", "-display", "none",
                "-no-reboot", "-kernel", str(BUILT / self.kernel / "kernel/Image"),
                "-dtb", str(self.dtb()), "-initrd", str(self.initrd()), "-append", arguments,
                "-global", f"vfcal-die.fails={'on' if self.fails else 'off'}",
                *self.board.device_options(), *self.options, *disk]
