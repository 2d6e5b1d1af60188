# SPDX-License-Identifier: GPL-2.0-only
"""Leave the totals where .ci/run finds them."""
from support import TOP


def pytest_terminal_summary(terminalreporter):
    def count(*outcomes):
        return sum(len(terminalreporter.stats.get(outcome, [])) for outcome in outcomes)

    (TOP / "build").mkdir(exist_ok=True)
    (TOP / "build/test-counts").write_text(
        f"{count('passed')} passed, {count('failed', 'error')} failed\n")
