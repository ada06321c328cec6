import threading
from contextvars import copy_context

import pytest
from dash._callback_context import context_value
from dash._utils import AttributeDict
from flask import Flask

from nowcast_core.messages import InputError, msg
from nowcast_ui.dashboard.shell import jobs
from nowcast_ui.dashboard.shell.pool import Pool


@pytest.fixture(autouse=True)
def server():
    flask = Flask(__name__)
    flask.config["POOL"] = Pool()
    with flask.app_context():
        yield flask
    flask.config["POOL"].close()


@pytest.fixture
def release():
    event = threading.Event()
    yield event
    event.set()


def poll(box, clicks=None):
    """What one poll changes on the page, as text."""
    request = AttributeDict(inputs_list=[{"id": box.id}], updated_props={})

    def send():
        context_value.set(request)
        return jobs.poll(1, clicks)

    return f"{copy_context().run(send)} {request.updated_props}"


def outcome_of(box, clicks=None):
    return next(shown for _ in range(200) if "max_intervals" not in (shown := poll(box, clicks)))


def test_progress_gives_way_to_the_result(release):
    box = jobs.background("Working", lambda progress: release.wait() and "the result", key="k")
    assert "max_intervals" in poll(box)
    release.set()
    assert "the result" in outcome_of(box)
    assert jobs.background("Working", None, key="k") == "the result"


def test_a_users_mistake_is_shown_in_its_own_words(release):
    def work(progress):
        release.wait()
        raise InputError(msg("Choose a longer window."))

    box = jobs.background("Working", work)
    release.set()
    assert "Choose a longer window." in outcome_of(box)


def test_cancel_stops_the_work_and_a_second_click_starts_it_again():
    stopped = threading.Event()

    def work(progress):
        try:
            while not stopped.wait(0.001):
                progress(0, 1)
        finally:
            stopped.set()
        return "the result"

    box = jobs.background("Working", work, keep=True)
    assert "cancelled" in poll(box, clicks=1)
    assert stopped.wait(60)
    assert "the result" in outcome_of(box, clicks=2)


def test_a_job_from_before_a_restart_is_explained(release):
    box = jobs.background("Working", lambda progress: release.wait())
    box.id["ticket"] = "from an earlier process"
    assert "server restarted" in poll(box)


def test_the_first_start_shows_a_screen_until_the_warm_up_ends(server, release):
    warm_up = server.config["WARM_UP"] = threading.Thread(target=release.wait)
    warm_up.start()
    with pytest.raises(jobs.Waiting) as waiting:
        jobs.wait_for_start("ready", wait=0)
    assert "Getting ready" in str(waiting.value.progress)
    release.set()
    warm_up.join()
    assert jobs.wait_for_start("ready") is None
