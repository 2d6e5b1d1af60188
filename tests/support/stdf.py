# SPDX-License-Identifier: GPL-2.0-only
"""Write STDF V4 records, each with its fields in the order of the specification."""
import struct

NOWHERE = -32768
# TEST_FLG and PART_FLG.
TEST_INVALID, TEST_NOT_EXECUTED, TEST_FAILED = 0x02, 0x10, 0x80
PART_FAILED, PART_NO_VERDICT = 0x08, 0x10


def text(*strings):
    return b"".join(bytes([len(data)]) + data for data in (s.encode("latin-1") for s in strings))


class Stdf:
    """`order` is "<" or ">"."""

    def __init__(self, order="<"):
        self.order = order

    def pack(self, layout, *values):
        return struct.pack(self.order + layout, *values)

    def record(self, kind, subkind, body):
        return self.pack("HBB", len(body), kind, subkind) + body

    def head(self, lot="L1", temperature="", start_s=0, burn_minutes=65535):
        """The FAR and the MIR."""
        return self.record(0, 10, bytes([1 if self.order == ">" else 2, 4])) + self.record(
            1, 10, self.pack("IIB3sHc", start_s, start_s, 1, b"P  ", burn_minutes, b" ")
            + text(lot, "type", "node", "tester", "job", "1", "", "", "", "", "", temperature))

    def mrr(self):
        return self.record(1, 20, self.pack("I", 0))

    def wir(self, wafer):
        return self.record(2, 10, self.pack("BBI", 1, 255, 0) + text(wafer))

    def pmr(self, index, name):
        return self.record(1, 60, self.pack("HH", index, 0) + text("channel", "", name))

    def dtr(self, line):
        return self.record(50, 30, text(line))

    def tsr(self, number, name):
        return self.record(10, 30, self.pack("BBc4I", 255, 0, b"P", number, 0, 0, 0) + text(name))

    def pir(self, site=1):
        return self.record(5, 10, bytes([1, site]))

    def prr(self, part_id, site=1, flags=0, hard_bin=1, x=NOWHERE, y=NOWHERE):
        return self.record(5, 20, self.pack("BBBHHHhhI", 1, site, flags, 0, hard_bin, hard_bin, x,
                                            y, 0) + text(str(part_id)))

    def limits(self, options):
        """OPT_FLAG, three scales that are only for display, and two limits."""
        return self.pack("Bbbbff", options, -6, -6, -6, 0, 1e10)

    def ptr(self, number, value, name=None, unit=None, site=1, flags=0, parm_flags=0):
        """With no name or no unit, the record ends early."""
        body = self.pack("IBBBBf", number, 1, site, flags, parm_flags, value)
        if name is not None:
            body += text(name, "")
        if unit is not None:
            body += self.limits(0x0e) + text(unit, "%g", "%g", "%g")
        return self.record(15, 10, body)

    def mpr(self, number, values, name=None, unit="", pins=(), sweep=None):
        """`sweep` is the first input, its step and its unit."""
        body = (self.pack("IBBBBHH", number, 1, 1, 0, 0, len(pins), len(values))
                + bytes((len(pins) + 1) // 2) + self.pack(f"{len(values)}f", *values))
        start, step, input_unit = sweep or (0, 0, "")
        if name is not None:
            body += (text(name, "") + self.limits(0 if sweep else 2) + self.pack("ff", start, step)
                     + self.pack(f"{len(pins)}H", *pins) + text(unit, input_unit))
        return self.record(15, 15, body)

    def part(self, part_id, *results, **prr):
        return self.pir() + b"".join(results) + self.prr(part_id, **prr)

    def file(self, *records, **mir):
        return self.head(**mir) + b"".join(records) + self.mrr()


def results_of(table):
    """A tidy table in MHz as {chip: {test's name: MHz as text}}."""
    chips = {}
    for row in table:
        point = f"{float(row['voltage_v']):.2f}V_{row['temperature_c']}C"
        chips.setdefault(row["chip"], {}).update(
            {f"{column[:-4].upper()}_{point}": cell
             for column, cell in row.items() if column.endswith("_mhz")})
    return chips


def lot_records(stdf, chips, n_sites=4, terse=True):
    """Sites are tested together, in Hz. If `terse`, only a test's first record describes it."""
    numbers, names = {}, list(chips)
    for first in range(0, len(names), n_sites):
        sites = list(enumerate(names[first:first + n_sites]))
        yield from (stdf.pir(site) for site, _ in sites)
        for test in chips[names[first]]:
            for site, chip in sites:
                about = () if terse and test in numbers else (test, "Hz")
                number = numbers.setdefault(test, 1000 + len(numbers))
                yield stdf.ptr(number, float(chips[chip][test]) * 1e6, *about, site=site)
        yield from (stdf.prr(chip, site) for site, chip in sites)
