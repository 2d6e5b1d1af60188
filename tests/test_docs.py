# SPDX-License-Identifier: GPL-2.0-only
"""Check that the manual's links resolve, and that the architecture page names real source files."""
import re
from urllib.parse import unquote

import pytest

from support import PAGES, TOP

SOURCE_FOLDERS = ("driver", "dts", "mk", "packaging", "qemu", "scripts", "tests", "tools")
CODE_BLOCK = re.compile(r"^ *```.*?^ *```", re.M | re.S)
CODE_SPAN = re.compile(r"`([^`]+)`")
# An inline link or image, the definition of a reference, or an HTML attribute.
LINK = re.compile(r'(?:\]\(|^\[[^]]+\]: +|\b(?:src|href)=")([^\s)"]+)', re.M)
URL = re.compile(r"[a-z]+:")
# A relative path with a folder in it, or the bare name of a source file.
SOURCE_PATH = re.compile(r"[\w-]+/[\w,./-]*|[\w-]+\.(c|h|py|sh|mk)")


def prose(page):
    return CODE_BLOCK.sub("", page.read_text())


def anchors(page):
    """Return the anchors that GitHub gives the page's headings."""
    found = set()
    for heading in re.findall(r"^#+ +(.*)", prose(page), re.M):
        anchor = name = re.sub(r"\]\(.*?\)|[^\w -]", "", heading.strip().lower()).replace(" ", "-")
        repeats = 0
        while anchor in found:
            repeats += 1
            anchor = f"{name}-{repeats}"
        found.add(anchor)
    return found


def resolves(page, link):
    path, _, anchor = unquote(link).partition("#")
    target = page.parent / path if path else page
    if anchor and target.suffix == ".md" and target.exists():
        return anchor in anchors(target)
    return target.exists()


def broken_links(page):
    links = LINK.findall(CODE_SPAN.sub("", prose(page)))
    return [link for link in links if not URL.match(link) and not resolves(page, link)]


def missing_sources(page):
    """Return the paths that match nothing. A page may leave out a path's leading folders."""
    tree = [f"/{path.relative_to(TOP)}" for folder in SOURCE_FOLDERS
            for path in [TOP / folder, *(TOP / folder).rglob("*")]]
    named = filter(SOURCE_PATH.fullmatch, CODE_SPAN.findall(prose(page)))
    return [name for name in named if not (TOP / name).exists()
            and not any(path.endswith("/" + name.rstrip("/")) for path in tree)]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(TOP)))
def test_links_resolve(page):
    assert broken_links(page) == []


def test_architecture_names_real_sources():
    assert missing_sources(TOP / "docs/architecture.md") == []


def test_broken_links_are_found(tmp_path):
    (tmp_path / "other.md").write_text("# A board's `plan`\n## Use\n## Use\n```sh\n# Code\n```\n")
    page = tmp_path / "page.md"
    page.write_text("# Top\n[a](#top) [b](other.md#a-boards-plan) [c](other.md#use-1)\n"
                    "[d](https://example.org/) `[e](quoted.md)`\n"
                    "[f](gone.md) [`g`](#use) [two\nlines](other.md#code) ![h](gone.svg)\n"
                    '<img src="gone.png">\n[i]: gone.md#top\n')
    assert broken_links(page) == ["gone.md", "#use", "other.md#code", "gone.svg", "gone.png",
                                  "gone.md#top"]


def test_missing_sources_are_found(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("`tests/test_docs.py` `test_docs.py` `tests/` `/etc/vfcal.conf` `vfcal fit`\n"
                    "`tools/test_docs.py` `_docs.py` `tools/gone`\n")
    assert missing_sources(page) == ["tools/test_docs.py", "_docs.py", "tools/gone"]
