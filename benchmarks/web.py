"""How soon the page shows the result once the solve has ended. Needs Chromium on PATH.

python -m benchmarks.web [--pupils 2000] [--runs 3]
"""

import argparse
import statistics
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Browser, Page

from benchmarks.reports import ITEMS, ROUNDS, write_answers
from tests.browser import chromium, serving

_PATIENCE = 300_000  # milliseconds
_PAINTED = """() => new Promise((resolve) => {
    const isReady = () => document.getElementById("report").contentDocument?.querySelector(".place .edit");
    const look = () => requestAnimationFrame(isReady() ? () => setTimeout(resolve) : look);
    look();
})"""


def visit(page: Page, answers: Path, capacity: int, server_folder: Path) -> tuple[float, float, float]:
    """Seconds from the drop to the preview, from the solve's end to the report, and for the workbook."""
    started = time.time()
    page.get_by_label("Drop the file").set_input_files(answers)
    page.locator("#count[data-state]").wait_for()
    to_preview = time.time() - started

    page.get_by_label("Rounds").fill(str(ROUNDS))
    page.get_by_label("Capacity").fill(str(capacity))
    page.get_by_role("button", name="Plan").click()
    page.locator("#result").wait_for()
    page.evaluate(_PAINTED)
    shown = time.time()
    (result,) = server_folder.rglob("result.pickle")  # a worker saves it as soon as `solve` returns

    with page.expect_download():
        page.get_by_role("link", name="Download workbook").click()
    return to_preview, shown - result.stat().st_mtime, time.time() - shown


def measure(browser: Browser, pupils: int, seed: int) -> tuple[float, float, float]:
    """One visit to a server that has just started."""
    with tempfile.TemporaryDirectory() as folder, serving(folder) as (_, address), browser.new_page() as page:
        answers = Path(folder, "answers.xlsx")
        capacity = write_answers(answers, pupils, seed)
        page.set_default_timeout(_PATIENCE)
        page.goto(address)
        return visit(page, answers, capacity, Path(folder))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pupils", type=int, nargs="+", default=[2_000])
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    print("| Pupils × items × rounds | Drop to preview | End of solve to report | Workbook download |")
    print("|---|---|---|---|")
    with chromium() as browser:
        for pupils in options.pupils:
            runs = [measure(browser, pupils, seed) for seed in range(options.runs)]
            cells = (
                f"{statistics.median(times):.2f} s (worst {max(times):.2f})"
                for times in zip(*runs, strict=True)
            )
            print(f"| {pupils:,} × {ITEMS} × {ROUNDS} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
