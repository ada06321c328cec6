"""`python -m nowcast_ui.untranslated LANGUAGE [PATH...]` prints the entries still to translate."""

import ast
import string
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

from babel.messages import Catalog, pofile
from babel.messages import Message as Entry

import nowcast_core
from nowcast_ui.language.i18n import TRANSLATIONS
from nowcast_ui.resources import demo_labels, folder

Text = str | tuple[str, str]
"""A template, or its singular and plural."""

SOURCES = (Path(nowcast_core.__file__).parent, Path(__file__).parent, folder("pages"))
_MARKERS = ("_", "N_", "msg", "InputError", "Conflict", "Missing")
_TEMPLATES = dict.fromkeys(_MARKERS, 1) | {"ngettext": 2}


def texts(paths: Iterable[Path] = SOURCES) -> list[Text]:
    """Every literal marked for translation in these files and folders, and the demos' labels."""
    found: dict[Text, None] = dict.fromkeys(demo_labels() if paths == SOURCES else ())
    for file in (f for path in paths for f in (sorted(path.rglob("*.py")) or [path])):
        tree = ast.parse(file.read_text(encoding="utf-8"))
        calls = (node for node in ast.walk(tree) if isinstance(node, ast.Call))
        for call in sorted(calls, key=lambda node: node.lineno):
            count = _TEMPLATES.get(getattr(call.func, "id", ""), 0)
            literals = [str(a.value) for a in call.args[:count] if isinstance(a, ast.Constant)]
            if literals and len(literals) == count:
                found[literals[0] if count == 1 else (literals[0], literals[1])] = None
    return list(found)


def entries(language: str) -> Iterator[tuple[Path, Entry]]:
    """Each finished translation, with its catalogue."""
    for path in sorted((TRANSLATIONS / language).glob("*.po")):
        with path.open("rb") as file:
            catalogue = pofile.read_po(file, locale=language, abort_invalid=True)
        yield from ((path, e) for e in catalogue if e.id and not e.fuzzy and all(forms(e.string)))


def forms(text: object) -> tuple[str, ...]:
    return tuple(text) if isinstance(text, tuple | list) else (str(text or ""),)


def placeholders(template: str) -> set[tuple[str, str | None]]:
    return {(name, spec) for _, name, spec, _ in string.Formatter().parse(template) if name}


def missing(language: str, wanted: Iterable[Text]) -> list[Text]:
    done = {forms(entry.id) for _path, entry in entries(language)}
    return [text for text in wanted if forms(text) not in done]


def main() -> None:
    language, *paths = sys.argv[1:] or sys.exit(__doc__)
    catalogue = Catalog(locale=language)
    for text in missing(language, texts([Path(path) for path in paths] or SOURCES)):
        catalogue.add(text).flags.clear()
    pofile.write_po(sys.stdout.buffer, catalogue, width=0, omit_header=True)


if __name__ == "__main__":
    main()
