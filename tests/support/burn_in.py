# SPDX-License-Identifier: GPL-2.0-only
"""Plant a burn-in with a known law, and score the projection. vfcal has no part in the planting."""
import numpy as np

from support import rows, write_csv

HOURS = (0, 24, 48, 168, 500, 1000)
USE = (1.0, 70)
ACTIVATION_EV, PER_V = 0.6, 9
ONE_STRESS = ((1.3, 125),)
THREE_STRESSES = ((1.3, 125), (1.3, 100), (1.15, 125))
AT_USE = ["--use-voltage", USE[0], "--use-temperature", USE[1]]
RATES = ["--activation-ev", ACTIVATION_EV, "--voltage-acceleration", PER_V]


def pace(volts, degrees):
    """How fast time passes, against the first stress."""
    heat = 11604.5 * ACTIVATION_EV * (1 / 398.15 - 1 / (degrees + 273.15))
    return np.exp(heat + PER_V * (volts - 1.3))


def plant(seed, stresses=ONE_STRESS, parts=20, noise=5e-4, tester=0.0, controls=0,
          exponent_sd=0.0):
    """A log, and the wear in percent that the median part and one in 1000 have in ten years."""
    rng = np.random.default_rng(seed)
    exponent, wear, spread = rng.uniform([0.15, 0.015, 0.1], [0.35, 0.04, 0.3])
    drift = rng.normal(0, tester, len(HOURS))
    groups = [(f"S{number}-", stress, parts, wear) for number, stress in enumerate(stresses)]
    log = []
    for name, stress, n, amount in [*groups, ("control", stresses[0], controls, 0)]:
        for part in range(n):
            power = exponent + rng.normal(0, exponent_sd)
            slower = (amount * rng.lognormal(0, spread)
                      * (pace(*stress) * np.array(HOURS) / 1000)**power)
            mhz = rng.normal(200, 8) / (1 + slower) * (1 + drift + rng.normal(0, noise, len(HOURS)))
            log += [{"chip": f"{name}{part}", "time_h": hours, "voltage_v": 1.1,
                     "temperature_c": 40, "stress_voltage_v": stress[0],
                     "stress_temperature_c": stress[1], "fmax_mhz": round(value, 4)}
                    for hours, value in zip(HOURS, mhz)]
    median_pct = 100 * wear * (pace(*USE) * 87660 / 1000)**exponent
    return log, median_pct, median_pct * np.exp(3.09 * spread)


def figures(*args, **options):
    """Each quantity's value, and its interval if it has one."""
    return {row["quantity"]: [float(row[name]) for name in ("value", "low", "high") if row[name]]
            for row in rows("vfcal", "burn-in", *args, **options)}


def score(folder, seeds, build, **kind):
    """How often the interval and the guard hold, and the interval's median half-width."""
    rates = RATES if len(kind.get("stresses", ONE_STRESS)) == 1 else []
    controls = [f"--reference=control{part}" for part in range(kind.get("controls", 0))]
    scores = []
    for seed in seeds:
        log, median_pct, worst_pct = plant(seed, **kind)
        found = figures(write_csv(folder / "burn-in.csv", log), *AT_USE, *rates, *controls,
                        build=build)
        best, low, high = found["use_wear_pct"]
        scores.append((low <= median_pct <= high, found["guard_pct"][0] >= worst_pct,
                       (high - low) / 2 / best))
    held, guarded, widths = np.transpose(scores)
    return held.mean(), guarded.mean(), np.median(widths)
