# SPDX-License-Identifier: GPL-2.0-only
"""Convert a large STDF file, against gzip -d. Exits with 1 if time or memory misses its target."""
import argparse
import gzip
import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from support import RELEASE, cost_of  # noqa: E402
from support.stdf import Stdf  # noqa: E402

MOST_MB = 100
MOST_RATIO = 3
N_SITES = 4
WAFER_SIDE = 32
# Every test is a reading that must be converted and printed, which is the most work for its size.
TESTS = [f"{reading}_{volts:.2f}V_{celsius}C" for celsius in (-40, 25, 125)
         for volts in (0.8, 0.9, 1.0, 1.1, 1.2)
         for reading in ("FMAX", "RO_PATH0", "RO_PATH1", "RO_PATH2", "RO_PATH3")]
PLACEHOLDER = np.float32(123456.789)


def wafer_template(stdf, terse):
    """The records of a wafer on which every 16th touchdown is a retest, and its results' places."""
    touchdowns = list(range(WAFER_SIDE ** 2 // N_SITES))
    tests = b"".join(stdf.ptr(number, PLACEHOLDER, *(() if terse else (name, "Hz")), site=site)
                     for number, name in enumerate(TESTS) for site in range(N_SITES))
    data = b"".join(
        b"".join(map(stdf.pir, range(N_SITES))) + tests + b"".join(
            stdf.prr(die, die % N_SITES, x=die % WAFER_SIDE, y=die // WAFER_SIDE)
            for die in range(first * N_SITES, (first + 1) * N_SITES))
        for first in touchdowns + touchdowns[::16])
    template = np.frombuffer(data, np.uint8).copy()
    windows = np.lib.stride_tricks.sliding_window_view(template, 4)
    starts = np.flatnonzero((windows == np.frombuffer(PLACEHOLDER.tobytes(), np.uint8)).all(1))
    return template, starts[:, None] + np.arange(4)


def write(path, size, terse):
    """Each wafer is a gzip member of its own, so the results are packed only once."""
    stdf, rng = Stdf(), np.random.default_rng(1)
    template, places = wafer_template(stdf, terse)
    template[places] = rng.uniform(2e8, 2e9, (len(places), 1)).astype("<f4").view(np.uint8)
    packed, n_wafers = gzip.compress(template.tobytes(), 6), -(-size // len(template))
    with open(path, "wb") as file:
        file.write(gzip.compress(stdf.head() + b"".join(
            stdf.ptr(number, 0, name, "Hz", flags=0x10) for number, name in enumerate(TESTS))))
        for wafer in range(n_wafers):
            file.write(gzip.compress(stdf.wir(str(wafer))) + packed)
        file.write(gzip.compress(stdf.mrr()))
    return n_wafers * WAFER_SIDE ** 2


def main(work, size):
    path, missed = work / "lot.stdf.gz", False
    print("\n| Records | Chips | `gzip -d`, s | `convert`, s | Ratio | Peak MB |\n"
          "| --- | --- | --- | --- | --- | --- |")
    for terse in False, True:
        n_chips = write(path, size, terse)
        unpack_s = cost_of("gzip", "-dc", path).cpu_s
        convert_s, mb, _, told = cost_of(RELEASE / "vfcal", "convert", path)
        assert f" of {n_chips} chips" in told, told
        print(f"| {'Only results' if terse else 'With names and limits'} | {n_chips} | "
              f"{unpack_s:.1f} | {convert_s:.1f} | {convert_s / unpack_s:.1f} | {mb:.0f} |")
        missed |= mb > MOST_MB or convert_s > MOST_RATIO * unpack_s
    return int(missed)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--megabytes", type=int, default=1000, help="unpacked (default: 1000)")
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(Path(scratch), parser.parse_args().megabytes * 10 ** 6))
