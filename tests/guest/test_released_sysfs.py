# SPDX-License-Identifier: GPL-2.0-only
"""Every sysfs file of the release is still there, with its permissions and its form."""
import re

from guest import DEVICE
from support.guest_rig import DRIVER, NAME, SPEEDS, read, write
from support.release import promised

EACH_OPP = " ".join([r"\d+"] * len(SPEEDS))
# Any other file holds one whole number.
FORMS = {
    "opp_khz": EACH_OPP, "opp_turbo": EACH_OPP, "stock_uv": EACH_OPP, "target_uv": EACH_OPP,
    "path_counts": r"\d+( \d+){3}", "tv_counts": r"\d+( \d+){11}", "chip_id": "[0-9a-f]{16}",
    "line_count": r"7 \d+", "self_test": "4000 7 1", "plan": "stock", "state": "stock",
    "cause": "none", "off": "N",
}


def modes(guest, names):
    """The permissions of each file in octal, or "gone"."""
    found = guest.run(f"cd {DEVICE}; for name in {' '.join(names)}; "
                      "do stat -c %a $name 2>/dev/null || echo gone; done")
    return dict(zip(names, found.split(), strict=True))


def test_released_files(guest):
    guest.run(f"modprobe vfcal; test -d {DRIVER}/{NAME}")
    guest.set_frequency(SPEEDS[0])
    wanted = {name: subject.removeprefix("mode ")
              for subject, names in promised("sysfs").items() for name in names}
    assert modes(guest, [*wanted, "never_there"]) == {**wanted, "never_there": "gone"}
    assert not write(guest, "line_count", "7") and not write(guest, "self_test", "4000 7")
    for name in wanted:
        assert re.fullmatch(FORMS.get(name.split("/")[-1], r"\d+"), read(guest, name)), name
