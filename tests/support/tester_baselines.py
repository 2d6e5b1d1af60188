# SPDX-License-Identifier: GPL-2.0-only
"""The estimators are compared with these plain regressions. They print what vfcal prints."""
import numpy as np
import pandas as pd
from sklearn.preprocessing import PolynomialFeatures

POINT = ["voltage_v", "temperature_c"]


def least_squares(terms, targets):
    return np.linalg.lstsq(terms, targets, rcond=None)[0]


def at_nominal(frame, nominal):
    """For each row, its chip's row at the nominal point."""
    rows = frame[(frame[POINT] == nominal).all(axis=1)].drop_duplicates("chip")
    return rows.set_index("chip").loc[frame.chip].reset_index()


def table(folder, nominal):
    """At each point, Fmax on the rings there and on the nominal readings.

    The band is the worst error of a chip left out of the fit.
    """
    lot, field = pd.read_csv(folder / "lot.csv"), pd.read_csv(folder / "field.csv")
    rings = list(field.filter(like="ro_path"))

    def terms(frame):
        anchor = at_nominal(frame, nominal)[rings + ["fmax_mhz"]]
        return np.c_[np.ones(len(frame)), np.log(frame[rings]), np.log(anchor)]

    known, asked = terms(lot), terms(field)
    for point, rows in lot.groupby(POINT).indices.items():
        targets = np.log(lot.fmax_mhz.values[rows])
        inverse = np.linalg.pinv(known[rows])
        hat = known[rows] @ inverse
        band = np.max((hat @ targets - targets) / (1 - np.diag(hat)))
        here = (field[POINT] == point).all(axis=1)
        logs = asked[here] @ inverse @ targets
        field.loc[here, "fmax_mhz"] = np.exp(logs)
        field.loc[here, "safe_mhz"] = np.exp(logs - band)
    return field.to_dict("records")


def conditions(lot, log, nominal):
    """A quadratic in each sensor's rings, over their nominal readings; the mean of the sensors."""
    found = []
    for sensor in {name[:-len("a_mhz")] for name in lot.filter(like="ro_tv")}:
        rings = [f"{sensor}{ring}_mhz" for ring in "abc"]
        known, asked = (PolynomialFeatures(2).fit_transform(
            np.log(frame[rings] / at_nominal(frame, nominal)[rings])) for frame in (lot, log))
        found.append(asked @ least_squares(known, lot[POINT]))
    return np.mean(found, axis=0)


def aging(folder, nominal):
    """Each chip's delay on a quadratic in its conditions, and on time^0.2."""
    lot, log = pd.read_csv(folder / "lot.csv"), pd.read_csv(folder / "log.csv")
    log[POINT] = conditions(lot, log, nominal)
    for _, chip in log.groupby("chip"):
        times = pd.to_datetime(chip.time)
        wear = ((times - times.min()) / (times.max() - times.min())) ** 0.2
        curve = PolynomialFeatures(2, include_bias=False).fit_transform(chip[POINT] - nominal)
        level, rise, *rest = least_squares(np.c_[np.ones(len(chip)), wear, curve],
                                           np.log(chip.delay_ps))
        log.loc[chip.index, "corrected_ps"] = chip.delay_ps / np.exp(curve @ rest)
        log.loc[chip.index, "aging_ps"] = np.exp(level) * np.expm1(rise * wear)
    return log.to_dict("records")


def temperature_errors(rings, nominal_c):
    """Each ring, over its nominal reading, on the other chips' median curve; then the median."""
    logs = np.log(rings)
    ratios = logs - logs.xs(nominal_c, level="temperature_c").reindex(logs.index, level="chip")
    errors = []
    for (chip, true_c), row in ratios.drop(nominal_c, level="temperature_c").iterrows():
        curves = ratios.drop(chip, level="chip").groupby("temperature_c").median()
        errors.append(np.nanmedian([np.interp(row[ring], curves[ring], curves.index)
                                    for ring in curves]) - true_c)
    return errors
