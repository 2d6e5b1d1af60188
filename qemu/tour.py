# SPDX-License-Identifier: GPL-2.0-only
"""Provide the steps that all demos share, whichever monitor the board has."""
import itertools

from board import Board
from guest import Guest
from stage import say

RAMP_C_PER_S = 10
# The ends of the walk are this far inside the lot's range.
INSIDE_C = 10
AGES_YEARS = [1, 3, 10]


def start(guest: Guest, purpose: str) -> None:
    say(f"Starting vfcald, which loads the module{purpose}")
    # Only a table with turbo OPPs has this file.
    guest.attempt("echo 1 >/sys/devices/system/cpu/cpufreq/boost")
    guest.start_daemon()


def walk_opps(guest: Guest) -> None:
    speeds = list(guest.board.stock_uv)
    for khz in speeds + speeds[-2::-1]:
        guest.set_frequency(khz)


def move_to(guest: Guest, temperature_c: float) -> None:
    say(f"Moving to {temperature_c:g} C, and changing frequency all the way")
    speeds = itertools.cycle(guest.board.stock_uv)
    guest.reach_temperature(temperature_c, RAMP_C_PER_S, lambda: guest.set_frequency(next(speeds)))


def cold_and_hot_c(board: Board) -> tuple[float, float]:
    low_c, high_c = board.temperatures_c[0], board.temperatures_c[-1]
    inside_c = min(INSIDE_C, (high_c - low_c) / 4)
    return low_c + inside_c, high_c - inside_c
