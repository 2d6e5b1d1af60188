# SPDX-License-Identifier: GPL-2.0-only
"""Boot the emulated board, and take it through heat, cold and ten years."""
import sys

from board import Failure
from guest import Guest
from stage import parse_arguments, say, set_stage
from tour_block import show_calibration
from tour_tuning import show_rings, show_tuning

TOURS = {"block": show_calibration, "rtl": show_calibration, "pvtm": show_rings,
         "none": show_tuning}


def main() -> int:
    options = parse_arguments(__doc__, "build/demo")
    stage = set_stage(options)
    folder = stage.machine.folder
    say(f"Booting Linux {options.kernel} on the emulated chip {stage.machine.board.chip}")
    with Guest(stage.machine) as guest:
        TOURS[options.monitor](guest)
        violations, closest = guest.get("violations"), guest.get("closest")
        (folder / "vfcald.log").write_text(guest.run("cat /tmp/vfcald.log") + "\n")
    if stage.notes:
        print("", *stage.notes, sep="\n")
    print(f"\nReferee: {violations} violations; the clock came to {100 * closest:.1f} % of Fmax")
    print(f"All of this is emulated. The trace and the logs are in {folder}")
    return 1 if violations else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except Failure as failure:
        sys.exit(f"demo: {failure}")
