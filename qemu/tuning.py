# SPDX-License-Identifier: GPL-2.0-only
"""Run 'vfcal tune' in a guest, and boot the guest again after each reset that this causes."""
import time
from typing import Callable

from guest import Guest, Result

# The emulated CPU's speed does not follow its clock, so there is no loss of clock to measure.
BRIEF = "--yes --trial-seconds 1 --clock-loss 0"
RESUME = "--resume"
CLEAR_LINE = "\r\033[K"
KEEPER_PATIENCE_S = 5


def resets_soon(guest: Guest) -> bool:
    ends_s = time.monotonic() + KEEPER_PATIENCE_S
    while not guest.is_stopped() and time.monotonic() < ends_s:
        time.sleep(0.1)
    return guest.is_stopped()


def run_tune(guest: Guest, options: str, hear: Callable[[str], object],
             after_reset: Callable[[], object],
             meanwhile: Callable[[], object] = lambda: None) -> Result:
    """after_reset() finds the machine stopped, and must leave it booted."""
    while True:
        result = guest.follow(f"vfcal tune {options} 2>&1 >/dev/null",
                              lambda line: hear(line.rpartition(CLEAR_LINE)[2]), meanwhile)
        # A wrong result can kill 'vfcal tune' itself. Its keeper then restarts the board.
        if result and not (result.status and resets_soon(guest)):
            return result
        after_reset()
        options = RESUME
