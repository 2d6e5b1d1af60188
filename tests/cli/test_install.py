# SPDX-License-Identifier: GPL-2.0-only
"""
Install from a clone and from the packages, each into a temporary root. Nothing touches the system.
"""
import os
import re
import shlex
import subprocess

import pytest

from support import TOP, rows, run
from support.fleet_servers import fetched

# To save time, nothing is optimised, and only the packages have vfcal-design.
ENV = dict(os.environ, MAKEFLAGS="", DEPS="no", LC_ALL="C.UTF-8", DEB_BUILD_OPTIONS="noopt",
           DEB_CFLAGS_STRIP="-g")
FOR_BOARDS = ["PROGRAMS=vfcal vfcald", "CFLAGS=-O0"]
PROGRAMS = {"vfcal": ("bin", 1), "vfcal-design": ("bin", 1), "vfcald": ("sbin", 8)}
pytestmark = pytest.mark.slow


def call(*command, **options):
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True,
                          **{"env": ENV, **options})
    assert not done.returncode, done.stdout + done.stderr
    return done.stdout


def files_below(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if not path.is_dir()}


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    """Of the tree as it is now, committed or not."""
    folder = tmp_path_factory.mktemp("install")
    git = ["git", f"--git-dir={folder}/origin", f"--work-tree={TOP}", "-c", "user.name=test",
           "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"]
    call("git", "init", "--bare", folder / "origin")
    call(*git, "add", "--all", cwd=TOP)
    call(*git, "commit", "--no-verify", "--message=test", cwd=TOP)
    call("git", "clone", (folder / "origin").as_uri(), folder / "vfcal")
    return folder / "vfcal"


@pytest.fixture(scope="module")
def prefix(clone):
    call("make", "install", f"PREFIX={clone.parent}/opt", *FOR_BOARDS, cwd=clone)
    return clone.parent / "opt"


@pytest.fixture(scope="module")
def packages(clone):
    call("make", "deb", cwd=clone)
    return sorted((clone / "build/deb").glob("*.deb"))


@pytest.fixture(scope="module")
def root(clone, packages):
    for package in packages:
        call("dpkg-deb", "--extract", package, clone.parent / "root")
    return clone.parent / "root"


@pytest.fixture(params=["clone", "packages"])
def usr(request):
    if request.param == "clone":
        return request.getfixturevalue("prefix")
    return request.getfixturevalue("root") / "usr"


def test_it_runs_on_its_own_examples(usr, tmp_path):
    version = re.search(r"\((.*?)\)", (TOP / "debian/changelog").read_text())[1]
    for program in usr.glob("*bin/*"):
        assert call(program, "--version").split() == [program.name, version]
    here = {"build": usr / "bin", "cwd": tmp_path}
    n45, profile = usr / "share/vfcal/examples/n45", ["--profile", "profile.json"]
    chip, stock = n45 / "chips/typical.csv", n45 / "opp.csv"
    run("vfcal", "fit", n45 / "lot.csv", "-o", "profile.json", **here)
    table = rows("vfcal", "table", n45 / "field.csv", *profile, **here)
    assert table and all(float(row["safe_mhz"]) <= float(row["fmax_mhz"]) for row in table)
    assert "aging" in [row["verdict"] for row in
                       rows("vfcal", "aging", n45 / "log.csv", *profile, "--summary", **here)]
    trace = rows("vfcal", "sim", chip, *profile, "--opp", stock, "--scenario",
                 n45 / "../scenarios/shock.csv", **here)
    assert "plan" in [row["state"] for row in trace]
    for row in rows("vfcal", "apply", f"--device=sim:{chip}", "--years=0", **here):
        assert float(row["target_v"]) < float(row["stock_v"])
    call(usr / "sbin/vfcald", "--check", "--config", usr / "share/vfcal/vfcal.conf")


def test_the_overlays_are_compiled(usr):
    for source in (TOP / "dts/overlays").glob("*.dtso"):
        installed = usr / "share/vfcal/overlays" / source.name
        assert installed.read_bytes() == source.read_bytes()
        assert "fragment@0" in call("fdtget", "--list", installed.with_suffix(".dtbo"), "/")


def test_the_drivers_source_is_whole(usr, clone):
    source, = (usr / "src").iterdir()
    assert files_below(source / "driver") == files_below(clone / "driver")


def commands_of(program):
    listed = call(program, "--help").partition("ommands:")[2].partition("\n\n")[0]
    return re.findall(r"^  ([a-z][\w-]+)", listed, re.M)


def test_manual_pages_have_every_option(root):
    pages = {path.stem: call("zcat", path) for path in (root / "usr/share/man").rglob("*.gz")}
    assert len(pages) == 4
    for page in pages.values():
        assert not re.search("@[A-Z]+@", page)
        call("mandoc", "-Tlint", "-Wwarning", input=page)
    for name, (folder, section) in PROGRAMS.items():
        program = root / "usr" / folder / name
        page = call("mandoc", "-Tascii", input=pages[f"{name}.{section}"])
        words = set(re.findall(r"[\w-]+", re.sub(".\b", "", page)))
        commands = commands_of(program)
        assert bool(commands) == (name != "vfcald")
        for command in [[command] for command in commands] or [[]]:
            usage = call(program, *command, "--help")
            options = re.findall(r"^ +(?:-\w, )?(--[\w-]+)", usage, re.M)
            assert "--help" in options
            assert {*command, *options} - {"--help", "--version"} <= words


def test_the_shipped_settings_are_all_known(prefix, tmp_path):
    text = (prefix / "share/vfcal/vfcal.conf").read_text()
    (tmp_path / "all.conf").write_text(re.sub(r"^#(?!profile)(?=\w+ =)", "", text, flags=re.M))
    call(prefix / "sbin/vfcald", "--check", "--config", tmp_path / "all.conf")


@pytest.mark.parametrize("line, expected", [
    ("vfcal rep", ["report"]),
    ("vfcal status --ex", ["--explain"]),
    ("vfcal table --format ''", ["text", "csv", "json"]),
    ("vfcal table --format = j", ["json"]),
    ("vfcal fit --nominal-voltage ''", []),
    ("vfcal-design test-v", ["test-voltage"]),
    ("vfcald --ch", ["--check"]),
])
def test_bash_completion(root, line, expected):
    name = line.split()[0]
    script = shlex.quote(f"{root}/usr/share/bash-completion/completions/{name}")
    assert call("bash", "-c", f"""source {script}; COMP_WORDS=({line})
        COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
        $(complete -p {name} | cut -d' ' -f3) {name} "${{COMP_WORDS[-1]}}"
        echo "${{COMPREPLY[@]}}" """).split() == expected


def test_staging_and_uninstall(clone, prefix, tmp_path):
    stage = tmp_path / "a stage"
    settings, stranger = stage / "etc/vfcal.conf", stage / "usr/local/share/vfcal/mine.csv"

    def make(goal):
        call("make", goal, f"DESTDIR={stage}", *FOR_BOARDS, cwd=clone)

    make("install")
    assert files_below(stage) == {"etc/vfcal.conf",
                                  *(f"usr/local/{name}" for name in files_below(prefix))}
    unit = (stage / "usr/local/lib/systemd/system/vfcald.service").read_text()
    assert "ExecStart=/usr/local/sbin/vfcald\n" in unit
    make("uninstall")
    assert not files_below(stage)

    settings.write_text("# mine\n")
    make("install")
    stranger.touch()
    make("uninstall")
    assert settings.read_text() == "# mine\n" and stranger.exists() and len(files_below(stage)) == 2
    assert not call("git", "status", "--porcelain", cwd=clone)


def test_packages(packages, root, prefix):
    assert {path.name.split("_")[0] for path in packages} == {"vfcal", "vfcal-design", "vfcal-dkms"}
    packed = {re.sub(r"^usr/|\.gz$", "", name) for name in files_below(root)}
    assert files_below(prefix) <= packed
    board = next(path for path in packages if path.name.startswith("vfcal_"))
    assert not re.search("yosys|openblas|lapack", call("dpkg-deb", "--field", board, "Depends"))
    call("lintian", "--fail-on", "error", *packages)


def test_dkms_builds_the_module(root, tmp_path):
    kernel, source = fetched("kernel", "6.1"), next((root / "usr/src").iterdir())
    release = (kernel / "release").read_text().strip()
    # A copy of DKMS keeps its settings, state and signing key here.
    dkms = (fetched("dkms") / "usr/sbin/dkms").read_text()
    (tmp_path / "dkms").write_text(re.sub("/(etc|var/lib)/dkms", f"{tmp_path}/state", dkms))
    (tmp_path / "state").mkdir()
    call("bash", tmp_path / "dkms", "build", "/".join(source.name.split("-")),
         "-k", f"{release}/arm64", "--sourcetree", source.parent, "--installtree", tmp_path,
         "--kernelsourcedir", kernel / "build",
         env=dict(ENV, ARCH="arm64", CROSS_COMPILE="aarch64-linux-gnu-"))
    module, = (tmp_path / "state/vfcal").glob(f"*/{release}/*/module/vfcal.ko")
    assert f"vermagic={release} ".encode() in module.read_bytes()
    for compatible in b"monitor-v1", b"rk3568-pvtm":
        assert b"Cvfcal," + compatible in module.read_bytes()
