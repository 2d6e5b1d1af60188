# SPDX-License-Identifier: GPL-2.0-only
"""Test 'vfcal report' in Chromium. The logs are cut from the example chips, whose wear is known."""
import datetime
import random
import re

import pytest

from support import EXAMPLES, RELEASE, read_csv, refusal, rows, run, write_csv
from support.browser import render

N45 = EXAMPLES / "n45"
ODD = "<img src=x onerror=alert(1)>\"&amp;%s</svg>" + "W" * 20
NARROW, WIDE = 360, 1280
START = datetime.datetime(2020, 1, 1)
pytestmark = pytest.mark.slow


def date(days):
    return (START + datetime.timedelta(days=days)).isoformat() + "Z"


def nominal_delays(chip):
    return {float(row["age_years"]): float(row["delay_ps"])
            for row in read_csv(N45 / f"chips/{chip}.csv")
            if (row["voltage_v"], row["temperature_c"]) == ("1.1", "40")}


def planted(name, delay_ps, growth, jump=0.0, n=24):
    """Monthly readings at the nominal point. The growth is reached at the last."""
    noise = random.Random(name)
    return [{"chip": name, "time": date(30 * i), "voltage_v": 1.1, "temperature_c": 40,
             "delay_ps": round(delay_ps * (1 + growth * (i / (n - 1)) ** 0.3 + jump * (i >= 12))
                               * noise.gauss(1, 0.001), 2)} for i in range(n)]


def ring_log(name, drift):
    """A year of a board with one ring, and no lot."""
    noise, table = random.Random(name), []
    for day in range(0, 365, 2):
        celsius, volts = noise.uniform(35, 65), noise.uniform(0.85, 0.9)
        slowing = drift * day / 365 + 0.001 * (celsius - 50) - 2 * (volts - 0.875)
        table.append({"chip": name, "time": date(day), "voltage_v": round(volts, 4),
                      "temperature_c": round(celsius, 1),
                      "ro_path0_mhz": round(3.2 / (1 + slowing), 3)})
    return table


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    run("vfcal", "fit", N45 / "lot.csv", "-o", folder / "profile.json", build=RELEASE)
    new_ps = nominal_delays("typical")[0]
    log = [*planted("steady", new_ps, 0), *planted("mild", new_ps, 0.03),
           *planted(ODD, new_ps, 0.06), *planted("cracked", new_ps, 0.01, jump=0.06),
           *planted("spent", new_ps, 0.15), *planted("newcomer", new_ps, 0, n=2)[:1]]
    write_csv(folder / "log.csv", log)
    # A file a year, with two months in both.
    write_csv(folder / "early.csv", [row for row in log if row["time"] < "2021-03"])
    write_csv(folder / "late.csv", [row for row in log if row["time"] > "2021"])
    (folder / "apply.conf").write_text("[calibration]\nmode = apply\n")
    return folder


def report(folder, *args, **options):
    return run("vfcal", "report", *args, cwd=folder, **options).stdout


BOARD = ["--profile=profile.json", "--config=apply.conf", "--years=0.2"]
TYPICAL = f"--device=sim:{N45}/chips/typical.csv"
LOGS = ["--profile=profile.json", "--margin-ps=100"]
PAGES = {
    "board": [TYPICAL, *BOARD],
    "short": [f"--device=sim:{N45}/short-chip.csv", *BOARD],
    "new": [TYPICAL, "--profile=profile.json", "--years=0"],
    "fleet": ["late.csv", "early.csv", *LOGS],
    "rings": ["worn.csv", "sound.csv"],
}


@pytest.fixture(scope="module")
def seen(folder):
    write_csv(folder / "worn.csv", ring_log("worn", 0.004))
    write_csv(folder / "sound.csv", ring_log("sound", 0))
    for name, args in PAGES.items():
        report(folder, *args, "-o", f"{name}.html")
    (folder / "spoilt.html").write_text((folder / "board.html").read_text().replace(
        "</style>", "svg{min-width:600px;font-size:40px}</style>"))
    return render(folder, [*PAGES, "spoilt"], [NARROW, WIDE])


def number(text):
    return float(text.split()[0])


@pytest.mark.parametrize("name", PAGES)
def test_a_page_stands_alone_and_fits_the_screen(seen, name):
    for width in NARROW, WIDE:
        page = seen[name, width]
        assert (page["overflow_px"], page["loaded"], page["dead_links"]) == (0, 0, 0)
        assert not {"script", "img", "link", "iframe"} & set(page["tags"])
        assert not re.search(r"\b(nan|inf)\b|\(null\)", page["text"])
        for figure in page["figures"]:
            assert figure["marks"] and not figure["clipped"] and figure["font_px"] >= 10, figure
        columns = {figure["left_px"] for figure in page["figures"]}
        assert len(columns) == 1 if width == NARROW else len(columns) > 1


def test_a_bad_layout_would_be_noticed(seen):
    page = seen["spoilt", NARROW]
    assert page["overflow_px"] > 0 and all(figure["clipped"] for figure in page["figures"])


def test_a_board(seen):
    page = seen["board", WIDE]
    assert [figure["title"] for figure in page["figures"]] == [
        "Fmax against voltage", "Stock and applied voltage", "Energy saved",
        "Raw and corrected delay", "Aging and its forecast", "Margin at stock"]
    assert "Nothing needs attention" in page["text"] and "is simulated" in page["text"]
    table = [list(map(float, row)) for row in page["tables"]["Operating points"]]
    assert [row[:2] for row in table] == [[float(opp["frequency_mhz"]), float(opp["voltage_v"])]
                                          for opp in read_csv(N45 / "opp.csv")]
    saved = [100 * (1 - (applied / stock) ** 2) for _, stock, _, applied, _ in table]
    assert [row[4] for row in table] == pytest.approx(saved, abs=0.1) and min(saved) > 5
    assert number(page["tiles"]["Energy saved"]) == pytest.approx(sum(saved) / len(saved), abs=2)
    assert page["tables"]["Events"][0][1:] == ["plan", "running on calibrated voltages"]


def test_a_board_in_trouble_says_so_first(seen):
    page = seen["short", NARROW]
    assert re.match(r"vfcal board report\s+Look at first\s+sim: .*needs more than stock",
                    page["text"])
    assert page["tables"]["Operating points"][-1][3] == "capped"
    assert "alarm" in [row[1] for row in page["tables"]["Events"]]


def test_a_monitored_board_shows_what_it_could_save(seen):
    table = seen["new", WIDE]["tables"]["Operating points"]
    assert len(table) == len(read_csv(N45 / "opp.csv"))
    for _, stock, advised, applied, saved in table:
        assert float(advised) < float(stock) == float(applied) and saved == "0.0"


def test_the_margin_forecast_holds_the_day_that_comes(folder):
    """The chip is watched for a year; another run lives until its margin is gone."""
    chip = [f"--device=sim:{N45}/chips/wearing.csv", "--profile", folder / "profile.json"]
    (folder / "weekly.conf").write_text("[calibration]\ninterval_s = 2000000\n")
    life = rows("vfcal", "history", *chip, "--years=25", "--config", folder / "weekly.conf",
                build=RELEASE)
    gone = next(row for row in life if float(row["margin_mv"]) <= 0)
    age = int(gone["time"][:4]) - int(life[0]["time"][:4])
    text = report(folder, *chip, "--years=1", "-o-", build=RELEASE)
    years = re.search(r"margin at stock runs out around (\d+)-\S+ \((\d+)-\S+ "
                      r"(?:to (\d+)|at the earliest)", text)
    # The report gives no latest date if that is over a century away.
    best, low, high = (int(year) - datetime.date.today().year + 1 if year else 100
                       for year in years.groups())
    assert low <= age <= high and age / 2 < best < 2 * age


def test_chips_are_ranked_and_names_stay_text(seen):
    page = seen["fleet", WIDE]
    assert page["first"] == ["spent", "cracked", ODD, "mild", "newcomer"]
    table = {row[0]: row for row in page["tables"]["Chips"]}
    new_ps = nominal_delays("typical")[0]
    for name, pct in {"steady": 0, "mild": 3, ODD: 6, "cracked": 7, "spent": 15}.items():
        assert float(table[name][2]) == pytest.approx(pct, rel=0.2, abs=0.5)
        assert float(table[name][4]) <= pct / 100 * new_ps <= float(table[name][5])
        assert (table[name][1], table[name][6]) == ("aging" if pct else "undetected", "24")
    assert [row[:2] for row in page["tables"]["Events"] if "jumps" in row[2]] == [
        [date(360)[:10], "cracked"]]
    assert re.search(r"spent: Its margin ran out around 2020-", page["text"])
    assert "Fmax against voltage" in [figure["title"] for figure in page["figures"]]


def test_boards_with_no_lot(seen):
    page = seen["rings", WIDE]
    assert page["first"] == ["worn"]
    assert [float(row[2]) for row in page["tables"]["Chips"]] == pytest.approx([0.4, 0], abs=0.06)


def test_split_logs_give_the_page_of_one_log(folder, seen):
    whole = report(folder, "-", *LOGS, "-o-", input=(folder / "log.csv").read_text())
    assert (re.sub(r"(early|late)\.csv", "standard input", (folder / "fleet.html").read_text())
            == whole)


def test_top_keeps_the_first_whatever_their_order(folder):
    text = report(folder, "log.csv", *LOGS, "--top=2", "-o-")
    assert re.findall("<h3>(.*)</h3>", text) == ["spent", "cracked"]


def test_a_failure_costs_no_file(folder):
    def refused(*args, **options):
        return refusal("vfcal", "report", *args, cwd=folder, **options)

    log = (folder / "log.csv").read_text()
    (folder / "kept.html").write_text("before")
    (folder / "bad.csv").write_text("chip,time,delay_ps\na,2020-01-01,900\na,2020-02-01,slow\n")
    (folder / "hours.csv").write_text("chip,time_h,delay_ps\nmild,1,900\n")
    assert re.search(r"bad.csv.*3.*slow", refused("log.csv", "bad.csv", *LOGS, "-o", "kept.html"))
    assert "has dates" in refused("log.csv", "hours.csv", *LOGS, "-o", "kept.html")
    assert "overwritten" in refused("-o", "log.csv", "late.csv", *LOGS, status=2)
    assert "pipe" in refused("log.csv", "-", *LOGS, "-o", "kept.html", status=2)
    assert "--profile" in refused(N45 / "log.csv", "-o", "kept.html", status=2)
    assert "--device" in refused("log.csv", TYPICAL, "-o", "kept.html", status=2)
    assert (folder / "kept.html").read_text() == "before"
    assert (folder / "log.csv").read_text() == log
