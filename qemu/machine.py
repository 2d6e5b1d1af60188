# SPDX-License-Identifier: GPL-2.0-only
"""QEMU's command line for the emulated board, and the files that it boots."""
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from board import TOP, Board, compile_tree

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


def quoted(path: Path) -> str:
    return str(path).replace(",", ",,")


@dataclass
class Machine:
    board: Board
    folder: Path
    kernel: str = "6.1"
    tree: Path | None = None  # default: the board's
    initramfs: Path | None = None  # default: busybox and our programs
    files: dict[str, bytes] = field(default_factory=dict)  # added to it
    arguments: str = ""  # for the kernel
    disk: Path | None = None  # an ext4 image, for /var/lib/vfcal
    second_chip: Path | None = None
    memory_mb: int = 256

    def initrd(self) -> Path:
        files = {"/etc/vfcal.conf": CONFIG.encode(), PROFILE: self.board.profile.read_bytes(),
                 **self.files}
        base = (self.initramfs or BUILT / self.kernel / "initramfs.cpio").read_bytes()
        path = self.folder / "initrd"
        path.write_bytes(base + bytes(-len(base) % 4) + cpio_archive(files))
        return path

    def command(self) -> list[str]:
        tree = self.tree or compile_tree(self.board.tree_source(), self.folder / "board.dtb")
        machine = (f"vfcal-virt,chip0={quoted(self.board.chip)}"
                   f",trace0={quoted(self.folder / 'trace.csv')}")
        if self.second_chip:
            machine += f",chip1={quoted(self.second_chip)}"
        arguments = f"console=ttyAMA0 loglevel=7 panic=-1 cryptomgr.notests {self.arguments}"
        disk = []
        if self.disk:
            arguments += " guest.disk"
            disk = ["-drive", f"if=none,id=disk,format=raw,file={quoted(self.disk)}",
                    "-device", "virtio-blk-device,drive=disk"]
        return [str(QEMU), "-machine", machine, "-cpu", "cortex-a53", "-smp", "2",
                "-m", str(self.memory_mb), "-nodefaults", "-nic", "none", "-display", "none",
                "-no-reboot", "-kernel", str(BUILT / self.kernel / "kernel/Image"),
                "-dtb", str(tree), "-initrd", str(self.initrd()), "-append", arguments,
                *self.board.device_options(), *disk]
