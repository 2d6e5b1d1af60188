# SPDX-License-Identifier: GPL-2.0-only
"""Give a prompt in the emulated board, with vfcald running."""
import os
import sys

from board import Failure
from stage import parse_arguments, set_stage

WELCOME = """
vfcald is running; its log is /tmp/vfcald.log. Try: vfcal status
With MONITOR=none or MONITOR=pvtm, try: vfcal tune
Ctrl-A c switches to QEMU's monitor and back. There, for example:
  qom-set /machine/die0 temperature-c 90
  qom-set /machine/die0 fault ring-dead
  qom-get /machine/die0 violations
Leave with exit.

"""


def main() -> None:
    stage = set_stage(parse_arguments(__doc__, "build/shell"))
    stage.machine.files["/etc/motd"] = "\n".join([*stage.notes, WELCOME]).encode()
    stage.machine.arguments += " guest.shell quiet"
    command = stage.machine.command()
    os.execv(command[0], [*command, "-action", "reboot=reset",
                          "-serial", "mon:stdio", "-serial", "null"])


if __name__ == "__main__":
    try:
        main()
    except Failure as failure:
        sys.exit(f"shell: {failure}")
