# SPDX-License-Identifier: GPL-2.0-only
"""Simulate a year of a Raspberry Pi's ring, with a planted drift. vfcal has no part in it."""
import numpy as np
from scipy.signal import lfilter

from support import rows

YEAR_S = 365.25 * 86400
DRIFT = 0.003


def wander(rng, times_s, sd, memory_s):
    kept = np.exp((times_s[0] - times_s[1]) / memory_s)
    kicks = rng.normal(0, sd, len(times_s))
    kicks[1:] *= np.sqrt(1 - kept**2)
    return lfilter([1], [1, -kept], kicks)


def ring_mhz(rng, volts, degrees):
    """A transistor law that passes smoothly through the threshold, with a wire in series."""
    vth, slope, mobility = rng.uniform([0.3, 0.5e-3, 1.0], [0.5, 1.2e-3, 1.6])
    alpha, wire = rng.uniform([1.2, 0], [1.7, 0.2])

    def delay(v, c):
        thermal = 0.07 * (c + 273) / 300
        drive = (thermal * np.log1p(np.exp((v - vth + slope * (c - 25)) / thermal)))**alpha
        return v / drive * ((c + 273) / 298)**mobility

    period = (1 - wire) * delay(volts, degrees) / delay(0.9, 45) + wire * (
        1 + 0.003 * (degrees - 45))
    return rng.uniform(2.2, 9) / period


def year(seed, drift, n=2000, sensor_wander_mv=0.0, thermometer_c=0.5):
    """(seconds, volts, degrees, MHz) for each reading, rounded as the firmware prints them."""
    rng = np.random.default_rng(seed)
    times_s = np.linspace(0, YEAR_S, n)
    along = times_s / YEAR_S
    # The load, and with it the mix of voltages, changes over the months.
    busy = rng.random(n) < np.clip(0.25 + wander(rng, times_s, 0.15, YEAR_S / 6), 0.02, 0.9)
    degrees = (rng.uniform(40, 55) + wander(rng, times_s, 3, 3 * 86400) + 12 * busy
               + rng.uniform(3, 10) * np.sin(2 * np.pi * (along + rng.random()))
               + 2 * np.sin(2 * np.pi * times_s / 86400))
    volts = (rng.uniform(0.72, 0.9) + busy * rng.choice([0.04, 0.08, 0.12, 0.16], n)
             + wander(rng, times_s, 0.004, 20 * 86400))
    on_die = volts + rng.normal(0, 0.0005, n) + wander(rng, times_s, sensor_wander_mv / 1e3,
                                                       7 * 86400)
    age = rng.choice([0.01, 0.3, 3])
    worn = (age + along)**0.2 - age**0.2
    mhz = (ring_mhz(rng, on_die, degrees) / (1 + drift * worn / worn[-1])
           * (1 + rng.normal(0, 3e-4, n)))
    # The thermometer's noise is about one of its steps.
    step_c = 1.1 * thermometer_c
    told = np.round((degrees + rng.normal(0, thermometer_c, n)) / step_c) * step_c
    return list(zip(times_s.round().tolist(), volts.round(4).tolist(), told.round(1).tolist(),
                    mhz.round(3).tolist()))


def judge(folder, seeds, drift, build, **kind):
    """The summary of each seed's year."""
    with open(folder / "log.csv", "w") as log:
        log.write("chip,time_s,voltage_v,temperature_c,ro_path0_mhz\n")
        for seed in seeds:
            log.writelines(f"pi{seed},{','.join(map(str, reading))}\n"
                           for reading in year(seed, drift, **kind))
    return rows("vfcal", "aging", folder / "log.csv", "--summary", build=build)


def flagged(summaries):
    return np.mean([row["verdict"] == "aging" for row in summaries])


def covered(summaries, drift):
    return np.mean([float(row["low_pct"]) <= 100 * drift <= float(row["high_pct"])
                    for row in summaries])
