# SPDX-License-Identifier: GPL-2.0-only
"""This demo calibrates a board with the monitor block, in heat and cold, for ten years."""
from dataclasses import dataclass

from board import Board, Rows, table_of
from guest import Guest
from stage import say
from tour import AGES_YEARS, cold_and_hot_c, move_to, start, walk_opps

# A plan needs room for the thermometer's error at both ends.
LEAST_RANGE_C = 7
# A plan comes down in many sweeps, and on a busy host each step of a PMIC is slow.
SETTLING_S = 600


@dataclass
class Stop:
    """A calibration, and the true conditions, which the guest cannot see."""
    age_years: float
    temperature_c: float
    status: Rows
    record: dict[str, str]


def calibrate(guest: Guest, command: str) -> Stop:
    status = table_of(guest.run(f"vfcal {command} --format csv", SETTLING_S))
    walk_opps(guest)
    return Stop(guest.get("age-years"), guest.get("now-temperature-c"), status,
                guest.vfcal("history --last 1")[0])


def too_narrow(board: Board) -> bool:
    return board.temperatures_c[-1] - board.temperatures_c[0] < LEAST_RANGE_C


def tour(guest: Guest) -> tuple[Rows, list[Stop]]:
    board = guest.board
    start(guest, ", calibrates and applies")
    if too_narrow(board):
        guest.run("vfcal revert")
    stops = [calibrate(guest, "calibrate")]
    table = guest.vfcal("table")
    for temperature_c in cold_and_hot_c(board):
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


def show_calibration(guest: Guest) -> None:
    board = guest.board
    table, stops = tour(guest)
    print_table(table)
    print_voltages(stops[0], stops[-1])
    if too_narrow(board):
        print("The lot says nothing of temperature, so no lower voltage is known to be safe.")
    floor_v = float(stops[0].status[0]["floor_v"])
    if all(float(row["stock_v"]) <= floor_v for row in stops[0].status):
        print("Every OPP is at the floor already. Only a lower, stated floor would save power.")
    print_delays(stops, f"{board.nominal_v:g} V and {board.nominal_c:g} C")
