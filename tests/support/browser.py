# SPDX-License-Identifier: GPL-2.0-only
"""Lay pages out in Chromium, and report what it shows."""
import html
import json
import os
import re
import shutil
import subprocess

import pytest

FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
         "--disable-background-networking", "--disable-component-update",
         "--host-resolver-rules=MAP * ~NOTFOUND", "--allow-file-access-from-files"]

SCRIPT = """
function look(frame) {
  const page = frame.contentDocument, root = page.documentElement;
  const all = (what, where = page) => [...where.querySelectorAll(what)];
  const box = element => element.getBoundingClientRect();
  const sticksOut = (a, b) => a.left < b.left - 1 || a.right > b.right + 1 ||
                              a.top < b.top - 1 || a.bottom > b.bottom + 1;
  return {
    text: page.body.innerText,
    overflow_px: root.scrollWidth - root.clientWidth,
    tags: [...new Set(all("*").map(element => element.localName))],
    loaded: frame.contentWindow.performance.getEntriesByType("resource").length,
    dead_links: all("a").filter(a => !page.getElementById(a.getAttribute("href").slice(1))).length,
    first: all("ol a").map(a => a.textContent),
    tiles: Object.fromEntries(all("dt").map(dt => [dt.innerText, dt.nextElementSibling.innerText])),
    tables: Object.fromEntries(all("table").reverse().map(table => [
      table.getAttribute("aria-label"),
      all("tr:has(td)", table).map(row => [...row.cells].map(cell => cell.textContent))])),
    figures: all("figure").map(figure => {
      const svg = figure.querySelector("svg");
      return {
        title: figure.querySelector("figcaption").textContent,
        left_px: box(figure).left,
        font_px: parseFloat(getComputedStyle(svg).fontSize) * svg.getScreenCTM().a,
        marks: all("circle, path", svg).filter(mark => /^#[0c-d]/.test(
          mark.getAttribute("stroke") || mark.getAttribute("fill"))).length,
        clipped: all("*", svg).filter(part => sticksOut(box(part), box(svg))).length,
      };
    }),
  };
}
onload = () => document.body.textContent =
  JSON.stringify([...document.querySelectorAll("iframe")].map(look));
"""


def render(folder, names, widths_px):
    """What each of the folder's NAME.html looks like at each width, by (name, width)."""
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    if not browser:
        pytest.skip("needs chromium")
    views = [(name, width) for name in names for width in widths_px]
    frames = "".join(f"<iframe src={name}.html width={width} height=700></iframe>"
                     for name, width in views)
    (folder / "frames.html").write_text(f"<!DOCTYPE html><script>{SCRIPT}</script>{frames}")
    # As root, Chromium does not start with its sandbox.
    done = subprocess.run([browser, *FLAGS, *["--no-sandbox"][:os.geteuid() == 0],
                           f"--user-data-dir={folder}/browser", "--dump-dom",
                           (folder / "frames.html").as_uri()],
                          capture_output=True, text=True, timeout=300, check=True)
    found = re.search(r"<body>(.*)</body>", done.stdout, re.S)[1]
    return dict(zip(views, json.loads(html.unescape(found))))
