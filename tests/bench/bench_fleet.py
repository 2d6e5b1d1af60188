# SPDX-License-Identifier: GPL-2.0-only
"""Measure Prometheus's memory for each board, and the time of a report against 'vfcal aging'."""
import re
import sys
import tempfile
import time
from pathlib import Path

sys.path[:0] = [str(Path(__file__).resolve().parents[2] / name) for name in ("tests", "qemu")]

from guest import wait_for  # noqa: E402
from support import EXAMPLES, RELEASE, cpu_s_of, read_csv, run, write_csv  # noqa: E402
from support.fleet_servers import Board, prometheus, query  # noqa: E402


def server_cost(folder, address, n_boards):
    """One exporter answers for every board."""
    folder.mkdir()
    with prometheus(folder, {f"board-{i}": address for i in range(n_boards)}, "30s") as server:
        time.sleep(30)
        wait_for("every board", lambda: time.sleep(5) or len(query(server, "up == 1")) == n_boards,
                 600)
        time.sleep(60)
        series = int(query(server, 'count({job="boards"})')[0]["value"][1])
        status = Path(f"/proc/{server.pid}/status").read_text()
    return series, int(re.search(r"VmHWM:\s*(\d+)", status)[1])


def bench_prometheus(folder):
    board = Board(folder / "board", folder / "profile.json")
    with board.daemon(RELEASE), board.exporter("--web.disable-exporter-metrics") as exporter:
        ours = len(board.await_sample("vfcal_plan_in_force", 1))
        few, many = (server_cost(folder / str(n), exporter.address, n) for n in (500, 2500))
    print(f"series a board: {ours} from vfcald, {(many[0] - few[0]) / 2000:.0f} in all")
    print(f"Prometheus's peak memory: {few[1] >> 10} MiB for 500 boards, {many[1] >> 10} MiB for "
          f"2500; {(many[1] - few[1]) / 2000:.0f} KiB for each further board")


def cost(*args):
    return cpu_s_of(run, "vfcal", *args, build=RELEASE)[0]


def bench_report(folder):
    log = read_csv(EXAMPLES / "n45/log.csv")
    n_chips = len({row["chip"] for row in log})
    copies = -(-500 // n_chips)
    path = write_csv(folder / "log.csv", [dict(row, chip=f"{row['chip']}-{i}")
                                          for i in range(copies) for row in log])
    args = [path, "--profile", folder / "profile.json"]
    page_s = cost("report", *args, "-o", folder / "fleet.html")
    print(f"report on {copies * n_chips} chips: {page_s / cost('aging', *args, '--summary'):.2f} "
          f"times the CPU of 'aging --summary'; {(folder / 'fleet.html').stat().st_size >> 10} KiB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        run("vfcal", "fit", EXAMPLES / "n45/lot.csv", "-o", f"{name}/profile.json", build=RELEASE)
        bench_prometheus(Path(name))
        bench_report(Path(name))
