# SPDX-License-Identifier: GPL-2.0-only
"""Print tables as the manual has them."""


def show(*cells, digits=None):
    texts = [f"{cell:.{digits}g}" if digits and isinstance(cell, float) else str(cell)
             for cell in cells]
    print("| " + " | ".join(texts) + " |", flush=True)


def heading(*names):
    print()
    show(*names)
    show(*["---"] * len(names))
