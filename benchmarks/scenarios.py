"""How long a scenario, a transmission channel and the VAR comparison take on the demos."""

import statistics
import time
from collections.abc import Callable
from functools import partial

from nowcast_core import cache
from nowcast_core.evaluation.var_table import var_table
from nowcast_core.explain.nowcast import nowcast
from nowcast_core.scenarios.baseline import baseline_of
from nowcast_core.scenarios.outcome import run_scenario
from nowcast_core.scenarios.scenario import ENGINES, Scenario
from nowcast_core.specification import Specification
from nowcast_core.transmission.analysis import transmission
from nowcast_core.transmission.channels import Setup
from nowcast_ui.resources import DEMOS, demo


def seconds(work: Callable[[], object], *, fresh: bool, runs: int = 5) -> float:
    """The median CPU time, after one run that loads the code. `fresh` forgets all fits first."""
    times = []
    for _ in range(runs + 1):
        if fresh:
            cache.clear()
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return statistics.median(times[1:])


def measure(name: str) -> dict[tuple[str, str], float]:
    """Seconds, by task and its target."""
    data, spec = demo(name), Specification()
    baseline, results = nowcast(data, spec, calibrate=False), {}
    for engine, label in ENGINES.items():
        scenario = Scenario(engine=engine, assumptions=(baseline_of(data, spec, engine).example(),))
        run = partial(run_scenario, data, spec, scenario, baseline)
        results[f"{label}: first scenario, with the fit", ""] = seconds(run, fresh=True)
        results[f"{label}: each further scenario", "0.5"] = seconds(run, fresh=False)
    channel = partial(transmission, data, spec, Setup(channel="credit", lags=4, horizon=20))
    results["Credit channel, six series and four lags", "3"] = seconds(channel, fresh=True)
    comparison = partial(var_table, data, spec)
    results["VAR, BVAR and FAVAR table", ""] = seconds(comparison, fresh=True, runs=1)
    return results


def main() -> None:
    results = [measure(name) for name in DEMOS]
    print(f"| CPU seconds | {' | '.join(DEMOS)} | Target |")
    print("| --- " * (len(DEMOS) + 2) + "|")
    for task, target in results[0]:
        figures = " | ".join(f"{one[task, target]:.2f}" for one in results)
        print(f"| {task} | {figures} | {target} |")


if __name__ == "__main__":
    main()
