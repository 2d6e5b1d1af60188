# SPDX-License-Identifier: GPL-2.0-only
"""Score the output of 'vfcal table' and 'vfcal aging' against the truth."""
from collections import defaultdict
from types import SimpleNamespace

import numpy as np

NOMINAL = {"n130": (1.2, 100), "n65": (1.2, 60), "n45": (1.1, 40)}
# A chip that has worn by more than this must be flagged.
PLAIN_WEAR_PS = 100


def nominal_options(voltage_v, temperature_c):
    return ["--nominal-voltage", voltage_v, "--nominal-temperature", temperature_c]


def column(table, name):
    """As numbers, with NaN for an empty cell."""
    return np.array([float("nan" if row.get(name, "") == "" else row[name]) for row in table])


def by_chip(table):
    chips = defaultdict(list)
    for row in table:
        chips[row["chip"]].append(row)
    return chips


def rms(errors):
    return float(np.sqrt(np.mean(np.square(errors))))


def score_table(table, truth):
    """All in per cent. A row with no safe value gives everything away."""
    assert [row["chip"] for row in table] == [row["chip"] for row in truth]
    true_mhz = column(truth, "fmax_mhz")
    error = 100 * (column(table, "fmax_mhz") / true_mhz - 1)
    excess = 100 * (np.nan_to_num(column(table, "safe_mhz")) / true_mhz - 1)
    return SimpleNamespace(error=np.mean(np.abs(error)), optimistic=100 * np.mean(error > 0),
                           unsafe=100 * np.mean(excess > 0), worst=max(0, excess.max()),
                           given_away=np.mean(np.maximum(0, -excess)))


def score_rows(table, truth, log):
    """Conditions count only in the rows for which the log does not give them."""
    found = np.isnan(column(log, "voltage_v"))
    errors = [column(mine, "corrected_ps") - column(true, "corrected_ps")
              for mine, true in zip(by_chip(table).values(), by_chip(truth).values(), strict=True)]

    def rms_of(name):
        return rms((column(table, name) - column(truth, name))[found]) if found.any() else 0

    return SimpleNamespace(spread_ps=np.mean([np.ptp(chip) for chip in errors]),
                           rms_mv=1e3 * rms_of("voltage_v"), rms_c=rms_of("temperature_c"))


def score_summary(summary, truth):
    last = {row["chip"]: float(row["aging_ps"]) for row in truth}
    true_ps = np.array([last[row["chip"]] for row in summary])
    flagged = np.array([row["verdict"] == "aging" for row in summary])
    covered = (column(summary, "low_ps") <= true_ps) & (true_ps <= column(summary, "high_ps"))
    return SimpleNamespace(error_ps=np.mean(np.abs(column(summary, "aging_ps") - true_ps)),
                           chips=len(summary), covered=covered.sum(),
                           unworn=(true_ps == 0).sum(), false=flagged[true_ps == 0].sum(),
                           worn=(true_ps > PLAIN_WEAR_PS).sum(),
                           missed=(~flagged)[true_ps > PLAIN_WEAR_PS].sum())
