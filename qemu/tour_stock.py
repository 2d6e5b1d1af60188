# SPDX-License-Identifier: GPL-2.0-only
"""These demos show boards that stay at stock: one has a vendor's rings, and one no monitor."""
from board import Failure, Rows
from guest import Guest
from stage import say
from tour import AGES_YEARS, cold_and_hot_c, move_to, start, walk_opps


def print_state(guest: Guest) -> None:
    status = guest.vfcal("status")
    print(f"\n{status[0]['device']} is at {status[0]['state']}: {status[0]['cause']}")
    print(f"{'MHz':>7}{'stock':>10}{'in force':>12}")
    for row in status:
        print(f"{row['frequency_mhz']:>7}{float(row['stock_v']):8.4f} V"
              f"{float(row['target_v']):10.4f} V")


def measure(guest: Guest) -> Rows:
    walk_opps(guest)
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
    rows = []
    for temperature_c in *cold_and_hot_c(guest.board), guest.board.nominal_c:
        move_to(guest, temperature_c)
        rows += measure(guest)
    say(f"Aging to {AGES_YEARS[-1]} years")
    guest.set("age-years", AGES_YEARS[-1])
    print_rings(rows + measure(guest))
    print_state(guest)


def show_stock(guest: Guest) -> None:
    start(guest, " and attaches it to CPU 0's policy")
    lines = []
    for temperature_c in *cold_and_hot_c(guest.board), guest.board.nominal_c:
        move_to(guest, temperature_c)
        walk_opps(guest)
        status = guest.vfcal("status")[0]
        lines.append(f"{temperature_c:8g}{status['temperature_c']:>9}  {status['state']}")
    print("\nThe domain, with a thermal zone and no monitor", "  true C   zone C  state", *lines,
          sep="\n")
    print_state(guest)
    print(f"Asked to apply: {guest.attempt('vfcal apply').errors.strip()}")
