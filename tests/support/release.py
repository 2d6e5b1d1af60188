# SPDX-License-Identifier: GPL-2.0-only
"""Read the lists and files of the release b44959e; see tests/released/README.md."""
from support import TOP

STORED = TOP / "tests/released/b44959e"


def promised(kind):
    """Each line "KIND of SUBJECT: WORD..." of the release's lists, as {subject: words}."""
    found = {}
    for name in "interface.txt", "interface-details.txt":
        for line in (STORED / name).read_text().splitlines():
            head, words = line.split(": ", 1)
            if head.startswith(f"{kind} of "):
                found[head.removeprefix(f"{kind} of ")] = words.split()
    assert found, kind
    return found


def missing(wanted, present):
    """What the release had and this tree lacks. Additions are allowed."""
    return sorted(set(wanted) - set(present))
