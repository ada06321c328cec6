import threading

import pytest

from nowcast_ui.dashboard.shell.pool import Pool
from nowcast_ui.language.i18n import language, speaking

LONG = 600


@pytest.fixture
def pool():
    made = Pool(workers=1, queue=1, kept=2)
    yield made
    made.close()


class Held:
    """Work that reports progress until it is released."""

    def __init__(self):
        self.running, self.release, self.runs = threading.Event(), threading.Event(), 0

    def __call__(self, progress):
        self.runs += 1
        while not self.release.wait(0.001):
            progress(1, 4)
            self.running.set()
        return "result"


def ended(job):
    assert job.ended.wait(60)
    return job


def test_equal_work_is_shared_and_outlasts_one_watcher(pool):
    work = Held()
    job = pool.submit("key", work, "first", LONG)
    assert pool.submit("key", work, "second", LONG) is job
    job.leave("first")
    assert work.running.wait(60)
    assert job.share == 0.25
    work.release.set()
    assert ended(job).result == "result"
    assert pool.submit("key", work, "third", LONG).succeeded
    assert work.runs == 1


def test_work_stops_when_nobody_waits_and_can_start_again(pool):
    work = Held()
    job = pool.submit("key", work, "only", LONG)
    job.leave("only")
    assert ended(job).stopped
    work.release.set()
    assert ended(pool.submit("key", work, "only", LONG)).succeeded


def test_work_that_was_given_up_in_the_queue_never_runs(pool):
    first, second = Held(), Held()
    pool.submit("first", first, "a", LONG)
    queued = pool.submit("second", second, "b", 0)
    first.release.set()
    assert ended(queued).stopped
    assert second.runs == 0


def test_a_full_queue_says_so(pool):
    for key in "ab":
        pool.submit(key, Held(), key, LONG)
    assert "busy" in str(ended(pool.submit("c", Held(), "c", LONG)).error)


def test_a_failure_is_reported_but_not_kept(pool):
    assert isinstance(ended(pool.submit("key", lambda _: 1 / 0, "a", LONG)).error, ArithmeticError)
    assert ended(pool.submit("key", lambda _: 1, "a", LONG)).result == 1


def test_work_speaks_its_users_language(pool):
    with speaking("ru"):
        job = pool.submit("key", lambda _: language(), "a", LONG)
    assert ended(job).result == "ru"


def test_brief_jobs_run_one_after_another(monkeypatch):
    monkeypatch.setattr("nowcast_ui.dashboard.shell.pool._BRIEF_SECONDS", 60)
    pool, first, second = Pool(workers=2), Held(), Held()
    pool.submit("first", first, "a", LONG)
    assert first.running.wait(60)
    job = pool.submit("second", second, "b", LONG)
    assert not second.running.wait(0.1)
    first.release.set()
    second.release.set()
    assert ended(job).succeeded


def test_a_long_job_waits_for_a_brief_one(monkeypatch):
    for name, value in {"_BRIEF_SECONDS": 0, "_PAUSE_PER_STEP": 1e9, "_LONGEST_PAUSE": 60}.items():
        monkeypatch.setattr(f"nowcast_ui.dashboard.shell.pool.{name}", value)
    pool, order = Pool(workers=2), []
    running, reporting = threading.Event(), threading.Event()

    def brief(progress):
        running.set()
        reporting.wait(60)
        threading.Event().wait(0.1)
        order.append("brief")

    def long(progress):
        running.wait(60)
        sum(range(10**6))
        reporting.set()
        progress(1, 2)
        order.append("long")

    jobs = [pool.submit(work.__name__, work, "page", LONG) for work in (brief, long)]
    assert all(ended(job).succeeded for job in jobs)
    assert order == ["brief", "long"]
