# SPDX-License-Identifier: GPL-2.0-only
"""Give a prompt in the emulated board, with vfcald running."""
import os
import sys

from board import TOP, Failure, make_board, parse_arguments
from machine import Machine

WELCOME = b"""
vfcald is running in apply mode; its log is /tmp/vfcald.log. Try: vfcal status
Ctrl-A c switches to QEMU's monitor and back. There, for example:
  qom-set /machine/die0 temperature-c 90
  qom-set /machine/die0 fault ring-dead
  qom-get /machine/die0 violations
Leave with exit.

"""


def main() -> None:
    options = parse_arguments(__doc__)
    folder = options.output or TOP / "build/shell"
    folder.mkdir(parents=True, exist_ok=True)
    board = make_board(options.chip, options.lot, folder, options.opp)
    command = Machine(board, folder, options.kernel, files={"/etc/motd": WELCOME},
                      arguments="guest.shell quiet").command()
    os.execv(command[0], [*command, "-serial", "mon:stdio", "-serial", "null"])


if __name__ == "__main__":
    try:
        main()
    except Failure as failure:
        sys.exit(f"shell: {failure}")
