"""Start-up: `nowcast --help`, and from starting the server to the first nowcast on the screen."""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time

from playwright.sync_api import Browser, sync_playwright

from benchmarks.serving import serving

NOWCAST = [sys.executable, "-m", "nowcast_ui"]
LIBRARIES = "import dash, dash_mantine_components, numba, pandas, scipy.linalg, scipy.special"
"""A yardstick for the computer's speed: what the first nowcast must import, and nothing else."""
RUNS = 9
_PYTHON = [sys.executable, "-c"]
_TIMEOUT_MS = 180_000


def whole_process(command: list[str]) -> float:
    start = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start


def to_first_nowcast(browser: Browser) -> list[float]:
    """Seconds to the headline and to the drawn fan, with an empty workspace and browser cache."""
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.wait_for_timeout(1500)  # A new window keeps Chromium busy for a second, whatever it shows.
    start, times = time.perf_counter(), []
    with serving() as server:
        page.goto(f"http://127.0.0.1:{server.port}/", wait_until="commit")
        for selector in (".finding", "#nowcast-fan .scatterlayer .trace"):
            drawn = f"() => document.querySelector('{selector}')"
            page.wait_for_function(drawn, polling=20, timeout=_TIMEOUT_MS)
            times.append(time.perf_counter() - start)
        page.close()
    return times


def main() -> None:
    # An installed program has its bytecode.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    bare = statistics.median(whole_process([*_PYTHON, ""]) for _ in range(RUNS))
    usage = statistics.median(whole_process([*NOWCAST, "--help"]) for _ in range(RUNS))
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        sync_playwright() as playwright,
    ):
        os.environ["NUMBA_CACHE_DIR"] = folder
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        first, runs = to_first_nowcast(browser), []
        for _ in range(RUNS):
            runs.append([*to_first_nowcast(browser), whole_process([*_PYTHON, LIBRARIES])])
    headlines, fans, libraries = zip(*runs, strict=True)
    rows = {
        "Python, doing nothing": bare,
        "`nowcast --help`": usage,
        "Server start to the headline": statistics.median(headlines),
        "Server start to the drawn fan": statistics.median(fans),
        "The quickest of those": min(fans),
        "The slowest": max(fans),
        "Python, only importing the libraries": statistics.median(libraries),
        "Very first start, which compiles, to the drawn fan": first[1],
    }
    print("| Work | Seconds |\n| --- | --- |")
    print(*(f"| {work} | {seconds:.2f} |" for work, seconds in rows.items()), sep="\n")
    ratio = statistics.median(fan / peer for fan, peer in zip(fans, libraries, strict=True))
    print(f"\nThe fan takes {ratio:.1f} times as long as importing the libraries.")


if __name__ == "__main__":
    main()
