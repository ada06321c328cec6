"""Many users on one server, and its memory over many changes: `python -m benchmarks.load`.

Each user sends the requests that the Model page sends, to a server started here on loopback.
Each holds six connections open, as a browser does, and so do others who only have a page open.
Afterwards every answer is compared with what the core gives for that user's own choices.
"""

import argparse
import json
import random
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from typing import Any, NamedTuple

import numpy as np
import psutil

from benchmarks.serving import Server, serving
from nowcast_core.explain.what_if import outlook, shared_scores
from nowcast_core.specification import MAX_LAG
from nowcast_ui.dashboard.shell.session import Choices
from nowcast_ui.language.i18n import number, speaking
from nowcast_ui.resources import demo

PAUSE = (1.0, 3.0)
"""The seconds for which a user looks at a result before the next change."""
CONNECTIONS = 6
"""What Chrome, Edge and Firefox open to one server while a page loads, and then keep."""
_PATIENCE = 120.0
_BLOCKS = ("real", "financial", "monetary", "prices")


class Change(NamedTuple):
    choices: Choices
    language: str
    to_chart: float
    to_score: float
    means: list[float]
    score: str


def _within(tree: Any, key: str) -> Iterator[Any]:
    """Every value under this key in a JSON tree."""
    if isinstance(tree, dict) and key in tree:
        yield tree[key]
    for branch in tree.values() if isinstance(tree, dict) else tree:
        if isinstance(branch, dict | list):
            yield from _within(branch, key)


class User:
    def __init__(self, server: Server, seed: int) -> None:
        self.links = [
            HTTPConnection("127.0.0.1", server.port, timeout=_PATIENCE) for _ in range(CONNECTIONS)
        ]
        self.chance, self.language = random.Random(seed), ("en", "ru")[seed // 2 % 2]
        self.choices = Choices(dataset=("us", "brazil")[seed % 2])
        deadline = time.monotonic() + _PATIENCE
        while (callbacks := self._request("/_dash-dependencies")) is None:
            assert time.monotonic() < deadline, "The server did not start."
            time.sleep(0.2)
        self.callbacks = callbacks

    def arrive(self) -> float:
        """Use every connection, as loading a page does. Returns the seconds that it took."""
        start = time.perf_counter()
        for link in self.links:
            self._request("/_dash-dependencies", link=link)
        return time.perf_counter() - start

    def _request(self, path: str, body: Any = None, link: HTTPConnection | None = None) -> Any:
        link = link or self.links[0]
        headers = {"Content-Type": "application/json", "Cookie": f"language={self.language}"}
        asked = ("POST" if body else "GET", path, body and json.dumps(body), headers)
        try:
            link.request(*asked)
            response = link.getresponse()
        except (
            ConnectionError
        ):  # The server has closed an idle connection; a browser opens another.
            link.close()
            link.request(*asked)
            response = link.getresponse()
        text = response.read().decode()
        if response.status == 503 and not body:
            return None
        if response.status != 200 or "note-error" in text or "notice-error" in text:
            raise RuntimeError(f"{response.status}: {text[:500]}")
        return json.loads(text)

    def call(self, trigger: str, output: str = "", ticket: str = "", **values: Any) -> Any:
        """Run the callback with this output, or else with this input. Values go by id."""
        found = next(
            one
            for one in self.callbacks
            if output in one["output"] and trigger in str(one["inputs"])
        )
        values = dict.fromkeys(("choices", "asked"), self.choices.stored()) | values

        def named(id: str, property: str) -> dict[str, Any]:
            full = json.loads(id) | {"ticket": ticket} if ticket else id
            return {"id": full, "property": property}

        def given(one: dict[str, str]) -> Any:
            if '"search"' in one["id"]:
                form = values["form"].items()
                return [one | {"id": {"search": name}, "value": value} for name, value in form]
            key = one["id"].removeprefix("model-").replace("-", "_")
            return named(**one) | {"value": values.get(key)}

        outputs = [named(*one.rsplit(".", 1)) for one in found["output"].strip(".").split("...")]
        body = {part: [given(one) for one in found[part]] for part in ("inputs", "state")}
        changed = [
            f"{one['id']}.{one['property']}" for one in found["inputs"] if one["id"] == trigger
        ]
        sent = {"output": found["output"], "changedPropIds": changed}
        sent["outputs"] = outputs[0] if len(outputs) == 1 else outputs
        return self._request("/_dash-update-component", body | sent)

    def finish(self, answer: Any, until: float = np.inf) -> bool:
        """Wait as the page does for the job in an answer. False if there is none."""
        ticket = next(_within(answer, "ticket"), None)
        deadline = time.monotonic() + _PATIENCE
        while ticket and time.monotonic() < until:
            if "max_intervals" not in json.dumps(self.call("timer", ticket=ticket)):
                break
            assert time.monotonic() < deadline or until < np.inf, "A job did not end."
            time.sleep(0.05)
        return ticket is not None

    def change(self, factor_too: bool = False) -> Change:
        block, spec = self.chance.choice(_BLOCKS), self.choices.spec
        lag = (spec.block(block).lag + self.chance.randint(1, MAX_LAG)) % (MAX_LAG + 1)
        use = self.chance.randint(1, 2) if factor_too else 1
        self.choices = self.choices.changed(spec=spec.with_block(block, lag=lag, use=use))
        start = time.perf_counter()
        drawn = self._request("/model/chart", {"choices": self.choices.stored()})
        to_chart = time.perf_counter() - start
        while self.finish(self.call("model-asked", "model-answer")):
            pass
        while self.finish(scored := self.call("model-drawn", "model-scores", drawn=True)):
            pass
        to_score = time.perf_counter() - start
        self.call("model-equation-open", "model-equation.")
        line = drawn["data"][-1]["y"]
        score = scored["response"]["model-scores"]["children"][0]["props"]["children"][0]
        return Change(
            self.choices, self.language, to_chart, to_score, line[1:], score["props"]["children"]
        )

    def work(self, until: float) -> list[Change]:
        changes = []
        while time.monotonic() + (pause := self.chance.uniform(*PAUSE)) < until:
            time.sleep(pause)
            changes.append(self.change())
        return changes

    def search(self, until: float) -> int:
        """Keep one search running: each starts a month earlier, so none has been done before."""
        started = 0
        while time.monotonic() < until:
            first = f"{2015 - started // 12}-{12 - started % 12:02d}"
            form = {
                "first": first,
                "last": None,
                "rank": "rmse",
                "most": "0",
                "lag": "3",
                "real": "1",
            }
            self.finish(self.call("model-search-start", "model-search-job", form=form), until)
            started += 1
        return started


def mixed(changes: list[Change]) -> int:
    """How many answers are not those of the user's own data set, lags and language."""
    wrong, datasets = 0, {name: demo(name) for name in ("us", "brazil")}
    for one in changes:
        data, spec = datasets[one.choices.dataset], one.choices.spec
        means = list(outlook(data, spec).means.values())
        with speaking(one.language):
            score = number(shared_scores(data, [spec]).rmse[0], 3)
        wrong += score != one.score or not np.allclose(means, one.means, rtol=0, atol=1e-6)
    return wrong


def load(users: int, browsers: int, seconds: float) -> bool:
    with serving() as server, ThreadPoolExecutor(users + 1) as threads:
        people = [User(server, seed) for seed in range(max(users + 1, browsers))]
        for person in people[:2]:
            person.change()
        arrival = max(person.arrive() for person in people)
        process = psutil.Process(server.pid)
        until, before = time.monotonic() + seconds, sum(process.cpu_times()[:2])
        searches = threads.submit(people[0].search, until)
        working = [threads.submit(person.work, until) for person in people[1 : users + 1]]
        errors = filter(None, [searches.exception(), *(one.exception() for one in working)])
        busy = (sum(process.cpu_times()[:2]) - before) / seconds
        logged = server.log.read_text(encoding="utf-8").split("Traceback")[1:]
    changes = [change for one in working if not one.exception() for change in one.result()]
    faults, wrong = [*map(repr, errors), *logged], mixed(changes)
    print(f"| {users} users for {seconds:.0f} s while a search runs | |\n| --- | --- |")
    print(f"| Slowest of {len(people)} browsers to be served | {1000 * arrival:.0f} ms |")
    print(f"| The server's use of one core | {busy:.0%} |")
    print(f"| Lag changes, each after a pause of {PAUSE[0]:g} to {PAUSE[1]:g} s | {len(changes)} |")
    print(f"| Errors | {len(faults)} |\n| Answers that are not the user's own | {wrong} |")
    slowest = []
    for name, field in (("chart", "to_chart"), ("backtest's score", "to_score")):
        times = [getattr(one, field) for one in changes] or [np.nan]
        median, slow = 1000 * np.percentile(times, [50, 95])
        slowest.append(slow)
        print(f"| To the {name}: median, 95th percentile | {median:.0f} ms, {slow:.0f} ms |")
    for fault in faults[:3]:
        print(f"\n{fault}")
    return not faults and not wrong and max(*slowest, 1000 * arrival) < 1000


def memory(count: int) -> bool:
    """Level means under 5% of growth in the second half, once the bounded caches have filled."""
    with serving() as server:
        user, process, sizes = User(server, 0), psutil.Process(server.pid), {}
        for done in range(1, count + 1):
            user.change(factor_too=True)
            if done in (1, count // 4, count // 2, 3 * count // 4, count):
                family = [process, *process.children(recursive=True)]
                sizes[done] = sum(one.memory_info().rss for one in family) / 2**20
    print("| Changes of lag and factor | Server's memory |\n| --- | --- |")
    for done, size in sizes.items():
        print(f"| {done:,} | {size:.0f} MB |")
    return sizes[count] < 1.05 * sizes[max(count // 2, 1)]


def main(users: int = 20, seconds: float = 120, changes: int = 2000, browsers: int = 60) -> None:
    steady = load(users, browsers, seconds) if users else True
    print()
    level = memory(changes) if changes else True
    if not (steady and level):
        raise SystemExit("A target was missed.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--users", type=int, default=20, help="0 skips the load test")
    parser.add_argument("--browsers", type=int, default=60, help="with those that stand idle")
    parser.add_argument("--seconds", type=float, default=120)
    parser.add_argument("--changes", type=int, default=2000, help="0 skips the memory test")
    main(**vars(parser.parse_args()))
