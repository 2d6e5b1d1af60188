# SPDX-License-Identifier: GPL-2.0-only
"""These demos tune a board that has no monitor block. One then follows a vendor's rings."""
from dataclasses import dataclass

from board import Failure, Rows
from guest import Guest
from stage import say
from tour import AGES_YEARS, cold_and_hot_c, move_to, start, walk_opps
from tuning import BRIEF, run_tune

OPTIONS = f"{BRIEF} --soak-seconds 3 --opps 3"


@dataclass
class Stop:
    temperature_c: float
    status: Rows


def tune(guest: Guest) -> None:
    def boot_again() -> None:
        resets.append("watchdog" if guest.get("hangs") > resets.count("watchdog") else "restart")
        if resets[-1] == "watchdog":
            say("The chip has hung, and the watchdog resets the board")
        say(f"Booting again, with the rail still at {guest.get('now-regulator-v'):.4f} V")
        guest.restart()
        start(guest, "")

    resets: list[str] = []
    say(f"Running 'vfcal tune {OPTIONS}', which is shorter than a real board's")
    if run_tune(guest, OPTIONS, lambda line: say(f"  {line}".rstrip()), boot_again).status:
        raise Failure("the tuning has not ended well")
    print(f"\nThe tuning took {guest.get('trials')} trials and {len(resets)} "
          f"reset{'s' * (len(resets) != 1)}: {resets.count('restart')} after a wrong result, and "
          f"{resets.count('watchdog')} by the watchdog.")
    if not resets:
        print("The chip passed at the floor, below which no trial goes.")
    print(guest.run("vfcal tune --show"))


def stop_at(guest: Guest, command: str) -> Stop:
    status = guest.vfcal(command)
    walk_opps(guest)
    return Stop(guest.get("now-temperature-c"), status)


def print_voltages(stops: list[Stop]) -> None:
    print("\nVoltage in force, and dynamic power saved. The guard grows away from "
          f"{stops[0].temperature_c:g} C.")
    print(f"{'MHz':>7}{'stock':>10}" + "".join(f"{f'{stop.temperature_c:g} C':>12}{'saved':>8}"
                                               for stop in stops))
    for rows in zip(*(stop.status for stop in stops)):
        print(f"{rows[0]['frequency_mhz']:>7}{float(rows[0]['stock_v']):8.4f} V" +
              "".join(f"{float(row['target_v']):10.4f} V{float(row['saved_pct']):6.1f} %"
                      for row in rows))


def apply(guest: Guest) -> Stop:
    say("Applying the plan")
    stop = stop_at(guest, "apply")
    print(f"\n{guest.run('vfcal status --explain')}")
    return stop


def show_tuning(guest: Guest) -> None:
    start(guest, " and attaches it to CPU 0's policy")
    tune(guest)
    stops = [apply(guest)]
    for temperature_c in cold_and_hot_c(guest.board):
        move_to(guest, temperature_c)
        stops.append(stop_at(guest, "calibrate"))
    print_voltages(stops)


def measure(guest: Guest) -> Rows:
    truth = {"age_years": f"{guest.get('age-years'):g}",
             "true_c": f"{guest.get('now-temperature-c'):g}"}
    return [{**row, **truth} for row in guest.vfcal("measure")]


def print_rings(rows: Rows) -> None:
    rings = [name for name in rows[0] if name.startswith("ro_") and rows[0][name]]
    if not rings:
        raise Failure("the guest read no ring")
    print("\nPVTM rings in MHz, against voltage, temperature and age")
    print("  years   true C   zone C    volts" + "".join(f"{f'ring {i}':>9}"
                                                         for i in range(len(rings))))
    for row in rows:
        print(f"{row['age_years']:>7}{row['true_c']:>9}{float(row['temperature_c']):9.1f}"
              f"{float(row['voltage_v']):9.4f}" + "".join(f"{float(row[name]):9.1f}"
                                                          for name in rings))


def show_rings(guest: Guest) -> None:
    start(guest, " and reads the rings")
    tune(guest)
    stops, rows = [apply(guest)], measure(guest)
    for temperature_c in cold_and_hot_c(guest.board):
        move_to(guest, temperature_c)
        stops.append(stop_at(guest, "calibrate"))
        rows += measure(guest)
    move_to(guest, guest.board.nominal_c)
    # A tuning fades with powered time, and the guest does not live through these years.
    say(f"Aging to {AGES_YEARS[-1]} years, at stock")
    guest.run("vfcal revert")
    guest.set("age-years", AGES_YEARS[-1])
    print_rings(rows + measure(guest))
    print_voltages(stops)
