# SPDX-License-Identifier: GPL-2.0-only
"""
The guest tests share these helpers. Expected values come from the example files, not from vfcal.
"""
from contextlib import contextmanager

from guest import DEVICE, POLICY, wait_for
from support import EXAMPLES, read_csv

KERNELS = ["6.1", "6.12"]
CHIPS = EXAMPLES / "n45/chips"
STOCK_UV = {int(row["frequency_mhz"]) * 1000: round(float(row["voltage_v"]) * 1e6)
            for row in read_csv(EXAMPLES / "n45/opp.csv")}
STOCK = list(STOCK_UV.values())
SPEEDS = list(STOCK_UV)
STEP_UV = 6250
DRIVER = "/sys/bus/platform/drivers/vfcal"
NAME = "b000000.monitor"
NEIGHBOUR = "/sys/bus/platform/devices/b001000.clock-controller/neighbour_uv"
STATE = f"/var/lib/vfcal/state-{NAME}.json"
HISTORY = "/var/lib/vfcal/history.db"
DAEMON = "$(cat /run/vfcald.pid)"


def read(guest, name):
    return guest.run(f"cat {DEVICE}/{name}")


def numbers(guest, name):
    return [int(word) for word in read(guest, name).split()]


def write(guest, name, text):
    """One write(2), as sysfs needs. Returns the error, if there is one."""
    result = guest.attempt(f"printf '%s' '{text}' >/tmp/text; dd if=/tmp/text of={DEVICE}/{name} "
                           "bs=65536 status=none")
    return result.errors.strip().rsplit(": ", 1)[-1] if result.status else None


def plan(*bands, lease_s=600):
    lines = [f"band {low * 1000} {high * 1000} " + " ".join(map(str, rest))
             for low, high, *rest in bands]
    return "\n".join([f"lease_s {lease_s}", *lines, "end"])


def below_stock(uv):
    return [stock - uv for stock in STOCK]


def rail_uv(guest, die="/machine/die0"):
    """What the regulator really gives, seen from outside the guest."""
    return round(guest.get("now-regulator-v", die) * 1e6)


def rail_at_uv(guest, khz):
    """The same at one OPP. A sweep may come at any time, so a look that meets one is void."""
    def sweeps():
        return guest.run(f"""for file in {DRIVER}/*/park {DRIVER}/*/rail_changes; do
            read value <$file && echo ${{file##*/}}=$value; done; true""")

    def look():
        before = sweeps()
        found_khz, uv = guest.get("now-clock-mhz") * 1000, rail_uv(guest)
        return found_khz == khz and "park=1" not in before and sweeps() == before and uv

    guest.set_frequency(khz)
    return wait_for(f"{khz} kHz", look)


def rails_uv(guest):
    return [rail_at_uv(guest, khz) for khz in SPEEDS]


def status(guest):
    return guest.vfcal("status")[0]


def await_status(guest, **wanted):
    """Wait until each column contains its text."""
    seen = {}

    def look():
        seen.update(status(guest))
        return all(text in seen[name] for name, text in wanted.items())

    try:
        wait_for(str(wanted), look, 60)
    except Exception as error:
        raise AssertionError(seen) from error
    return seen


def log(guest):
    return guest.run("cat /tmp/vfcald.log")


def refusal(guest, script):
    result = guest.attempt(script)
    assert result.status == 1 and len(result.errors.splitlines()) == 1, result
    return result.errors


def configure(guest, **settings):
    sections = {"mode": "calibration", "profile": "calibration", "interval_s": "calibration"}
    settings = {"mode": "apply", "profile": "/etc/vfcal/profile.json", **settings}
    text = "".join(f"[{sections.get(name, 'safety')}]\n{name} = {value}\n"
                   for name, value in settings.items())
    guest.run(f"echo '{text}[gpio]\nsafe_mode=SAFE_MODE\nbusy=BUSY\nalarm=ALARM' >/etc/vfcal.conf")


def stop_daemon(guest, signal="TERM"):
    guest.run(f"""kill -{signal} {DAEMON} 2>/dev/null && kill -CONT {DAEMON} 2>/dev/null
        while [ -e /proc/{DAEMON}/exe ]; do usleep 20000; done""")


def start_settled(guest, **settings):
    configure(guest, **settings)
    guest.start_daemon()
    return guest.vfcal("calibrate")


@contextmanager
def in_background(guest, name, script):
    guest.run(f"touch /tmp/{name}; (while [ -e /tmp/{name} ]; do {script}; done; "
              f"touch /tmp/{name}.done) >/dev/null 2>&1 &")
    try:
        yield
    finally:
        guest.run(f"rm /tmp/{name}; until rm /tmp/{name}.done 2>/dev/null; do usleep 20000; done")


SWITCH = (f"for khz in {' '.join(map(str, SPEEDS[::2] + SPEEDS[1::2]))}; "
          f"do echo $khz >{POLICY}/scaling_setspeed; done")


def switching(guest):
    """A governor that never rests."""
    guest.set_frequency(SPEEDS[0])
    return in_background(guest, "switching", SWITCH)


# Waits, in the guest, until a sweep has the domain parked.
IN_SWEEP = f"until read parked <{DEVICE}/park && [ $parked = 1 ]; do :; done"
