# SPDX-License-Identifier: GPL-2.0-only
"""Plant a burn-in with a known law, and score the projection. vfcal has no part in the planting."""
import numpy as np
from scipy import stats

from support import rows, write_csv

HOURS = (0, 24, 48, 168, 500, 1000)
PARTS = 20
# One part in 1000 is beyond this many deviations.
WORST_SDS = 3.09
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


def plant(seed, stresses=ONE_STRESS, parts=PARTS, noise=5e-4, tester=0.0, controls=0,
          exponent_sd=0.0, vmin_step_v=None):
    """A log, and the wear in percent that the median part and one in 1000 have in ten years.

    With `vmin_step_v`, the log has a Vmin that is searched in such steps. It rises by 10 mV for
    each percent of wear.
    """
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
            new_mhz, scatter = rng.normal(200, 8), 1 + drift + rng.normal(0, noise, len(HOURS))
            if vmin_step_v:
                steps = np.ceil((150 / new_mhz + slower + 1 - scatter) / vmin_step_v)
                readings = [{"vmin_v": round(step * vmin_step_v, 6)} for step in steps]
            else:
                readings = [{"voltage_v": 1.1, "fmax_mhz": round(mhz, 4)}
                            for mhz in new_mhz / (1 + slower) * scatter]
            log += [{"chip": f"{name}{part}", "time_h": hours, "temperature_c": 40,
                     "stress_voltage_v": stress[0], "stress_temperature_c": stress[1], **reading}
                    for hours, reading in zip(HOURS, readings)]
    median_pct = 100 * wear * (pace(*USE) * 87660 / 1000)**exponent
    return log, median_pct, median_pct * np.exp(WORST_SDS * spread)


def figures(*args, **options):
    """Each quantity's value, and its interval if it has one."""
    return {row["quantity"]: [float(row[name]) for name in ("value", "low", "high") if row[name]]
            for row in rows("vfcal", "burn-in", *args, **options)}


def least_half_width(spread, stresses, parts):
    """Of a 95 % interval from readings with no noise, as a share of the wear.

    Each stress then gives one mean of the logarithm of wear, whose error is spread / sqrt(parts).
    That logarithm is a plane over voltage and 1 / T, so its value in use is a weighted sum of the
    means. The weights grow with the distance from the stresses.
    """
    *known, use = np.array([(1, volts, 1e3 / (degrees + 273.15))[:len(stresses)]
                            for volts, degrees in (*stresses, USE)])
    weights = np.linalg.solve(np.transpose(known), use)
    reach = stats.t.ppf(0.975, len(stresses) * (parts - 1))
    return np.sinh(reach * spread * np.linalg.norm(weights) / np.sqrt(parts))


def score(folder, seeds, build, **kind):
    """How often the interval and the guard hold.

    Then the interval's median half-width, as a share of the wear and of the least possible.
    """
    stresses = kind.get("stresses", ONE_STRESS)
    rates = RATES if len(stresses) == 1 else []
    unit, per_pct = ("mv", 10) if "vmin_step_v" in kind else ("pct", 1)
    controls = [f"--reference=control{part}" for part in range(kind.get("controls", 0))]
    scores = []
    for seed in seeds:
        log, median_pct, worst_pct = plant(seed, **kind)
        found = figures(write_csv(folder / "burn-in.csv", log), *AT_USE, *rates, *controls,
                        build=build)
        best, low, high = np.divide(found[f"use_wear_{unit}"], per_pct)
        width = (high - low) / 2 / best
        least = least_half_width(np.log(worst_pct / median_pct) / WORST_SDS, stresses,
                                 kind.get("parts", PARTS))
        scores.append((low <= median_pct <= high, found[f"guard_{unit}"][0] >= per_pct * worst_pct,
                       width, width / least))
    held, guarded, widths, excess = np.transpose(scores)
    return held.mean(), guarded.mean(), np.median(widths), np.median(excess)
