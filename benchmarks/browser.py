"""From a click on a lag to the redrawn chart, in Chromium: `python -m benchmarks.browser`.

Every click leads to a specification that the server has not seen before.
"""

import argparse
import random
import shutil
from collections.abc import Iterator

import numpy as np
from playwright.sync_api import Page, sync_playwright

from benchmarks.serving import serving

BLOCKS, LAGS = 4, 4
_TIMEOUT_MS = 120_000
_IDLE = """() => /Backtest from/.test(document.querySelector('#model-status')?.textContent) &&
    document.querySelector('#model-equation table') && !window.store.getState().isLoading"""

# The clock starts at the click's own time stamp, and stops once the frame has been painted.
_WATCH = """() => {
    const plot = document.querySelector('#model-graph .js-plotly-plot');
    const line = () => JSON.stringify(plot.data.at(-1).y);
    const scores = document.querySelector('#model-scores');
    const painted = (done) =>
        requestAnimationFrame(() => setTimeout(() => done(performance.now())));
    const [lineBefore, scoresBefore] = [line(), scores.textContent];
    const clicked = new Promise((done) => document.addEventListener(
        'pointerup', (event) => done(event.timeStamp), {once: true, capture: true}));
    const drawn = new Promise((done) => plot.on('plotly_afterplot', function seen() {
        if (line() === lineBefore) return;
        plot.removeListener('plotly_afterplot', seen);
        painted(done);
    }));
    const scored = new Promise((done) => {
        const observer = new MutationObserver(() => {
            if (scores.textContent === scoresBefore || !/\\d/.test(scores.textContent)) return;
            observer.disconnect();
            painted(done);
        });
        observer.observe(scores, {subtree: true, childList: true, characterData: true});
        // Two specifications can score the same to the last digit shown.
        setTimeout(() => done(NaN), 10000);
    });
    window.timing = null;
    Promise.all([clicked, drawn, scored]).then(([start, ...ends]) => {
        window.timing = ends.map((end) => end - start);
    });
}"""


def changes(count: int) -> Iterator[tuple[int, int]]:
    """(block, lag) steps that never come back to a set of lags."""
    chance, now = random.Random(0), (0,) * BLOCKS
    seen = {now}
    for _ in range(count):
        steps = {
            (*now[:block], lag, *now[block + 1 :]): (block, lag)
            for block in range(BLOCKS)
            for lag in range(LAGS)
        }
        if not (new := sorted(steps.keys() - seen)):
            return
        seen.add(now := chance.choice(new))
        yield steps[now]


def measure(page: Page, count: int) -> np.ndarray:
    """Milliseconds (changes, 2): to the chart, and to the backtest's score."""
    times = []
    for block, lag in changes(count):
        page.wait_for_function(_IDLE, polling=100)
        page.wait_for_timeout(500)
        page.evaluate(_WATCH)
        row = page.locator(".model-blocks tbody tr").nth(block)
        box = row.locator(".lag label").nth(lag).bounding_box()
        assert box
        page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        times.append(page.wait_for_function("() => window.timing", polling=250).json_value())
    return np.array(times, float)


def main(count: int = 100) -> None:
    with serving() as server, sync_playwright() as playwright:
        installed = shutil.which("chromium") or shutil.which("chromium-browser")
        browser = playwright.chromium.launch(executable_path=installed)
        page = browser.new_page(viewport={"width": 1366, "height": 768}, locale="en-GB")
        page.set_default_timeout(_TIMEOUT_MS)
        page.goto(f"http://127.0.0.1:{server.port}/model")
        times = measure(page, count)
        browser.close()
    print(
        f"| Lag change in the browser, US demo, {len(times)} changes | Median | 95th percentile |"
    )
    print("| --- | --- | --- |")
    for name, one in zip(("To the redrawn chart", "To the backtest's score"), times.T, strict=True):
        print(f"| {name} | {np.nanmedian(one):.0f} ms | {np.nanpercentile(one, 95):.0f} ms |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--changes", type=int, default=100)
    main(parser.parse_args().changes)
