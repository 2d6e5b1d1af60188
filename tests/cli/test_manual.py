# SPDX-License-Identifier: GPL-2.0-only
"""Run the manual's examples, and check that they print what the manual shows."""
import os
import re
import subprocess

import pytest

from support import PAGES, RELEASE, TOP

LONG = "gates.md", "inserting.md", "rings.md"
BLOCK = re.compile(r"^```(sh|console)\n(.*?)^```", re.M | re.S)
# A command ends at the first line break that is neither escaped nor inside double quotes.
COMMAND = r'(?:"[^"]*"|\\\n|[^"\n])+'
SHOWN = re.compile(rf"^\$ ({COMMAND})\n(.*?)(?=^\$ |\Z)", re.M | re.S)
USES_OUR_FILES = re.compile(r"(?<!/)examples/|\$design|\$suite")
# Other tests run the make targets, and the commands that need a board or its tree.
ELSEWHERE = re.compile(r"^(make|sudo) |# on a board|doctor --dtb")
NUMBER = re.compile(r"-?\d+\.\d+")
NOTE = re.compile(r"^note: .*\n", re.M)
END = "-- end of command --\n"


def examples(page):
    """Return the page's commands, each with the output that is shown, or None."""
    found = []
    for kind, text in BLOCK.findall(page.read_text()):
        if kind == "console":
            found += [(command, shown or None) for command, shown in SHOWN.findall(text)]
        elif USES_OUR_FILES.search(text):
            found += [(command, None) for command in re.findall(COMMAND, text)]
    return [example for example in found if not ELSEWHERE.search(example[0])]


def agrees(shown, printed):
    """A page may leave notes out, and another processor may change a number's last digits."""
    def words(text):
        # Standard error overtakes a piped standard output.
        return sorted(NUMBER.sub("#", line).split() for line in text.splitlines())

    def numbers(text):
        return [float(number) for number in NUMBER.findall(text)]

    if not NOTE.search(shown):
        printed = NOTE.sub("", printed)
    return words(shown) == words(printed) and numbers(printed) == pytest.approx(
        numbers(shown), rel=0.002)


def outdated(page, folder):
    """Run the page's commands in one shell, and return those that print something else."""
    commands = examples(page)
    for command, shown in commands:
        if command.startswith("cat "):
            (folder / command.split()[1]).write_text(shown)
    script = "".join(f"{command}\nprintf -- '{END}'\n" for command, _ in commands)
    done = subprocess.run(["bash", "-ec", script], cwd=folder, text=True, timeout=600,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                          env=dict(os.environ, PATH=f"{RELEASE}:{os.environ['PATH']}"))
    *outputs, rest = done.stdout.split(END)
    assert done.returncode == 0, f"{commands[len(outputs)][0]}\n{rest}"
    return [f"$ {command}\n{printed}" for (command, shown), printed in zip(commands, outputs)
            if shown and not agrees(shown, printed)]


@pytest.mark.parametrize("page", [
    pytest.param(page, id=page.name,
                 marks=pytest.mark.soak if page.name in LONG else pytest.mark.slow)
    for page in PAGES if examples(page)])
def test_examples_print_what_is_shown(page, tmp_path):
    subprocess.run(["cp", "-r", TOP / "examples", TOP / "dts", tmp_path], check=True)
    (tmp_path / "build").mkdir()
    for program in "vfcal", "vfcal-design":
        (tmp_path / "build" / program).symlink_to(RELEASE / program)
    wrong = outdated(page, tmp_path)
    assert not wrong, "\n".join(wrong)


def test_outdated_and_failing_examples_are_found(tmp_path):
    page = tmp_path / "page.md"
    page.write_text('```console\n$ x="a\n b"\n$ echo $x 1.0001\na b 1.0\n'
                    "$ echo 1.1\n1.0\n$ echo new\nold\n```\n")
    assert outdated(page, tmp_path) == ["$ echo 1.1\n1.1\n", "$ echo new\nnew\n"]
    page.write_text("```sh\nls examples/gone\n```\n")
    with pytest.raises(AssertionError, match="ls examples/gone"):
        outdated(page, tmp_path)
