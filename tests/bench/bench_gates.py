# SPDX-License-Identifier: GPL-2.0-only
"""The figures of docs/gates-results.md, or the parts named. Exits with 1 on a missed target."""
import os
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import gates_accuracy as accuracy  # noqa: E402
import gates_lots as lots  # noqa: E402
import gates_speed as speed  # noqa: E402
from support import SHARED  # noqa: E402
from support.gates_bench import missed  # noqa: E402

PARTS = {part.__name__: part for part in (
    accuracy.reference, accuracy.table_two, accuracy.against_count, accuracy.against_random,
    accuracy.against_events, lots.learning, lots.fingerprints, speed.against_lasso, speed.small,
    speed.unmapped, speed.large)}


def main(names):
    if not PARTS.keys() >= set(names):
        sys.exit(f"the parts are: {' '.join(PARTS)}")
    if not (SHARED / "gates").exists():
        print("gates: skipped; needs the data set in ../shared")
        return 0
    with tempfile.TemporaryDirectory() as folder:
        for name in names or PARTS:
            print(f"\n{name}")
            PARTS[name](Path(folder))
    return int(any(missed))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
