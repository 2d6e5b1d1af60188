# SPDX-License-Identifier: GPL-2.0-only
"""Run simulated boards, and Debian's Prometheus and node_exporter, on loopback."""
import json
import re
import subprocess
import urllib.parse
import urllib.request
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from guest import wait_for
from support import CHECKED, ENV, EXAMPLES, TOP

ALERTS = TOP / "packaging/alerts.yml"


@cache
def fetched(name, *args):
    return Path(subprocess.check_output([TOP / f"qemu/fetch/{name}.sh", *args], text=True).strip())


def tool(name):
    return fetched("prometheus") / "usr/bin" / name


@contextmanager
def running(log, *command, **options):
    with open(log, "w") as out, subprocess.Popen(
            ["setpriv", "--pdeathsig", "KILL", *command], stdout=out, stderr=out,
            **{"env": ENV, **options}) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def serving(folder, name, *args):
    """The server picks a free port, and says which."""
    log = folder / f"{name}.log"
    with running(log, tool(name), "--web.listen-address=127.0.0.1:0", *args) as process:
        def address():
            assert process.poll() is None, log.read_text()
            return re.search(r'"Listening on" address=(127\.0\.0\.1:\d+)', log.read_text())

        process.address = wait_for(name, address)[1]
        yield process


def samples(text):
    return {name: float(value) for name, value in re.findall(r"^(\w+){.*} (\S+)$", text, re.M)}


class Board:
    def __init__(self, folder, profile, chip="typical", mode="apply", extra=""):
        self.folder, self.config = folder, folder / "vfcal.conf"
        self.metrics = folder / "textfiles/vfcal.prom"
        self.metrics.parent.mkdir(parents=True)
        self.config.write_text(f"""[calibration]
            device = sim:{EXAMPLES}/n45/chips/{chip}.csv
            profile = {profile}
            mode = {mode}
            {extra}
            [paths]
            state_dir = {folder}/state
            run_dir = {folder}/run
            metrics_file = {self.metrics}
            """)

    @contextmanager
    def daemon(self, build=CHECKED, **options):
        log = self.folder / "vfcald.log"
        with running(log, build / "vfcald", "--config", self.config, **options) as process:
            yield process
        assert process.returncode == 0, log.read_text()

    def exporter(self, *args):
        return serving(self.folder, "prometheus-node-exporter", "--collector.disable-defaults",
                       "--collector.textfile", *args,
                       f"--collector.textfile.directory={self.metrics.parent}")

    def await_sample(self, name, value):
        def look():
            found = samples(self.metrics.read_text()) if self.metrics.exists() else {}
            return found.get(name) == value and found

        return wait_for(f"{name} = {value}", look)


@contextmanager
def prometheus(folder, targets, interval="250ms"):
    """`targets` maps each board's name to its address. JSON is YAML."""
    (folder / "prometheus.yml").write_text(json.dumps({
        "global": {"scrape_interval": interval, "evaluation_interval": interval},
        "rule_files": [str(ALERTS)],
        "scrape_configs": [{"job_name": "boards", "static_configs": [
            {"targets": [address], "labels": {"instance": name}}
            for name, address in targets.items()]}]}))
    with serving(folder, "prometheus", f"--config.file={folder}/prometheus.yml",
                 f"--storage.tsdb.path={folder}/data") as process:
        wait_for("its start", lambda: "Server is ready" in (folder / "prometheus.log").read_text())
        yield process


def query(server, expression):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    words = urllib.parse.urlencode({"query": expression})
    with direct.open(f"http://{server.address}/api/v1/query?{words}", timeout=120) as reply:
        return json.load(reply)["data"]["result"]
