import pytest

from nowcast_ui.dashboard.components.fields import number_of, text_of
from nowcast_ui.language.i18n import speaking


@pytest.mark.parametrize(
    ("language", "typed", "expected"),
    [
        ("en", "0,3", 0.3),
        ("en", "0,300", 0.3),
        ("en", "−20%", -20),
        ("en", "159,540.5", 159540.5),
        ("ru", "159,540", 159.54),
        ("ru", "1\u00a0234.5", 1234.5),
        ("en", "1,2,3", None),
        ("en", "inf", None),
        ("en", "-", None),
        ("en", None, None),
    ],
)
def test_a_number_is_read_as_it_was_meant(language, typed, expected):
    with speaking(language):
        assert number_of(typed) == expected
        assert number_of(text_of(expected)) == expected
