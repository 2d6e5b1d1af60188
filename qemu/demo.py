# SPDX-License-Identifier: GPL-2.0-only
"""Boot the emulated board, calibrate it, and take it through heat, cold and ten years."""
import itertools
import sys
from dataclasses import dataclass

from board import TOP, Board, Failure, make_board, parse_arguments
from guest import Guest
from machine import Machine

Rows = list[dict[str, str]]
RAMP_C_PER_S = 10
# The ends of the walk are this far inside the lot's range.
INSIDE_C = 10
# A plan needs room for the thermometer's error at both ends.
LEAST_RANGE_C = 7
AGES_YEARS = [1, 3, 10]


@dataclass
class Stop:
    """A calibration, and the true conditions, which the guest cannot see."""
    age_years: float
    temperature_c: float
    status: Rows
    record: dict[str, str]


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def walk_opps(guest: Guest) -> None:
    speeds = list(guest.board.stock_uv)
    for khz in speeds + speeds[-2::-1]:
        guest.set_frequency(khz)


def calibrate(guest: Guest, command: str) -> Stop:
    status = guest.vfcal(command)
    walk_opps(guest)
    return Stop(guest.get("age-years"), guest.get("now-temperature-c"), status,
                guest.vfcal("history --last 1")[0])


def move_to(guest: Guest, temperature_c: float) -> None:
    say(f"Moving to {temperature_c:g} C, and changing frequency all the way")
    speeds = itertools.cycle(guest.board.stock_uv)
    guest.reach_temperature(temperature_c, RAMP_C_PER_S, lambda: guest.set_frequency(next(speeds)))


def too_narrow(board: Board) -> bool:
    return board.temperatures_c[-1] - board.temperatures_c[0] < LEAST_RANGE_C


def tour(guest: Guest) -> tuple[Rows, list[Stop]]:
    board = guest.board
    say("Starting vfcald, which loads the module, calibrates and applies")
    guest.start_daemon()
    if too_narrow(board):
        guest.run("vfcal revert")
    stops = [calibrate(guest, "calibrate")]
    table = guest.vfcal("table")
    inside_c = min(INSIDE_C, (board.temperatures_c[-1] - board.temperatures_c[0]) / 4)
    for temperature_c in board.temperatures_c[0] + inside_c, board.temperatures_c[-1] - inside_c:
        move_to(guest, temperature_c)
        stops.append(calibrate(guest, "calibrate"))
    move_to(guest, board.nominal_c)
    for age_years in AGES_YEARS:
        say(f"Aging to {age_years} year{'s' * (age_years > 1)}, at stock, and recalibrating")
        guest.run("vfcal revert")
        guest.set_frequency(min(board.stock_uv))
        guest.set("age-years", age_years)
        stops.append(calibrate(guest, "calibrate" if too_narrow(board) else "apply"))
    return table, stops


def print_table(table: Rows) -> None:
    temperatures = list(dict.fromkeys(row["temperature_c"] for row in table))
    print("\nV-Fmax table of the new chip, in MHz")
    print("  volts" + "".join(f"{c + ' C':>9}" for c in temperatures))
    for volts in dict.fromkeys(row["voltage_v"] for row in table):
        print(f"{float(volts):7.3f}" + "".join(f"{float(row['fmax_mhz']):9.0f}" for row in table
                                               if row["voltage_v"] == volts))


def print_voltages(new: Stop, old: Stop) -> None:
    def cells(row: dict[str, str]) -> str:
        if row["note"] == "capped":
            return f"{'capped':>12}{'':8}"
        return f"{float(row['target_v']):10.4f} V{float(row['saved_pct']):6.1f} %"

    print(f"\nVoltage at {new.temperature_c:g} C, and dynamic power saved")
    print(f"{'MHz':>7}{'stock':>10}{'new':>12}{'saved':>8}{f'{old.age_years:g} years':>12}"
          f"{'saved':>8}")
    for first, last in zip(new.status, old.status):
        print(f"{first['frequency_mhz']:>7}{float(first['stock_v']):8.4f} V"
              f"{cells(first)}{cells(last)}")


def print_delays(stops: list[Stop], nominal: str) -> None:
    print(f"\nSelf-test delay, raw and corrected to {nominal}; aging is since the fuses were blown")
    print("  years   true C  found C  found V   raw ps  corrected ps  aging ps  wear mV")
    for stop in stops:
        record = stop.record
        print(f"{stop.age_years:7g}{stop.temperature_c:9g}{record['temperature_c']:>9}"
              f"{record['voltage_v']:>9}{record['raw_ps']:>9}{record['corrected_ps']:>14}"
              f"{stop.status[0]['aging_ps']:>10}{record['wear_mv']:>9}")
    print("One self-test is coarse. The wear, which sets the voltages, takes in the rings too.")
    if alarm := stops[-1].status[0]["shortfall"]:
        print(f"Alarm: {alarm}")


def main() -> int:
    options = parse_arguments(__doc__)
    folder = options.output or TOP / "build/demo"
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "trace.csv").unlink(missing_ok=True)
    say(f"Learning a profile from {options.lot}")
    board = make_board(options.chip, options.lot, folder, options.opp)
    say(f"Booting Linux {options.kernel} on the emulated chip {options.chip}")
    with Guest(Machine(board, folder, options.kernel)) as guest:
        table, stops = tour(guest)
        violations, closest = guest.get("violations"), guest.get("closest")
        (folder / "vfcald.log").write_text(guest.run("cat /tmp/vfcald.log") + "\n")
    print_table(table)
    print_voltages(stops[0], stops[-1])
    if too_narrow(board):
        print("The lot says nothing of temperature, so no lower voltage is known to be safe.")
    print_delays(stops, f"{board.nominal_v:g} V and {board.nominal_c:g} C")
    print(f"\nReferee: {violations} violations; the clock came to {100 * closest:.1f} % of Fmax")
    print(f"All of this is emulated. The trace and the logs are in {folder}")
    return 1 if violations else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except Failure as failure:
        sys.exit(f"demo: {failure}")
