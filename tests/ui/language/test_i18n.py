import math
import threading

import pandas as pd
import pytest

from nowcast_core.messages import msg
from nowcast_ui.language.i18n import _, day, language, number, percent, period, speaking, tr


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("en", ["−1,234.6", "+0.3", "2.1%", "2026 Q3", "Jul 2026", "2026", "5 Mar 2026"]),
        ("ru", ["−1\xa0234,6", "+0,3", "2,1%", "3 кв. 2026", "июль 2026", "2026", "5 мар. 2026"]),
    ],
)
def test_numbers_and_periods_follow_the_language(code, expected):
    with speaking(code):
        figures = [number(-1234.56), number(0.26, signed=True), percent(2.1)]
        periods = [period(pd.Period("2026Q3")), period("2026-07"), period(2026), day("2026-03-05")]
    assert figures + periods == expected


def test_zero_has_no_sign_and_a_missing_value_is_a_dash():
    assert [number(-0.04, signed=True), number(0.04, signed=True)] == ["0.0", "0.0"]
    assert {number(None), number(math.nan), percent(math.inf)} == {"–"}


def test_a_message_formats_its_values_but_leaves_the_users_text_alone():
    message = msg(
        "{a:.2f} {period} {text} {why}",
        a=1.5,
        period="2020Q2",
        text="2020Q2 {a}",
        why=msg("Cancel"),
    )
    with speaking("ru"):
        assert tr(message) == "1,50 2 кв. 2020 2020Q2 {a} Отменить"
        assert tr("Cancel") == "Cancel"


def test_the_language_belongs_to_one_thread_and_is_restored():
    seen = []
    with speaking("ru"):
        other = threading.Thread(target=lambda: seen.append(_("Cancel")))
        other.start()
        other.join()
        with speaking("no such language"):
            seen.append(language())
        seen.append(language())
    assert seen == ["Cancel", "en", "ru"]
