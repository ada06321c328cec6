"""What staff change on a slide: its title in each language, and whether it is shown.

Edits are kept beside a round, never in it. `scope` is the round's id, or `CURRENT`.
"""

from typing import Any

from nowcast_core.messages import InputError
from nowcast_ui.exhibits.meeting.slides import slides
from nowcast_ui.language.i18n import language, speaking
from nowcast_ui.workspace import Workspace
from nowcast_ui.workspace.shapes.record import Record

CURRENT, KIND, LONGEST = "current", "slide", 200


class Edits:
    def __init__(self, workspace: Workspace, dataset: str, scope: str) -> None:
        self._documents, self._dataset, self._scope = workspace.documents, dataset, scope
        self._kept = {
            one.name.removeprefix(f"{scope} "): one
            for one in workspace.documents.list(dataset, KIND)
            if one.name.startswith(f"{scope} ")
        }

    def version(self, key: str) -> int:
        return self._kept[key].version if key in self._kept else 0

    def _body(self, key: str) -> dict[str, Any]:
        return self._kept[key].body if key in self._kept else {"format": 1, "titles": {}}

    def written(self, key: str) -> str:
        """The last title written for a slide in this language, even if it is out of date."""
        return self._body(key)["titles"].get(language(), {}).get("text", "")

    def apply(self, record: Record) -> Record:
        """Current figures move, so there a title holds only while the automatic one is the same."""
        titles = {code: dict(texts) for code, texts in record.titles.items()}
        skipped = dict.fromkeys(record.skipped, True)
        for key, document in self._kept.items():
            skipped[key] = document.body.get("skipped", skipped.get(key, False))
            for code, title in document.body["titles"].items():
                with speaking(code):
                    if self._scope != CURRENT or title["over"] == automatic_title(record, key):
                        titles.setdefault(code, {})[key] = title["text"]
        return record.changed(titles=titles, skipped=[key for key in skipped if skipped[key]])

    def retitle(self, key: str, text: str, over: str, version: int) -> None:
        """An empty text brings the automatic title back. `version` is the one that was read."""
        text = " ".join(text.split())
        if len(text) > LONGEST:
            raise InputError("Shorten the title to {most} characters.", most=LONGEST)
        body = self._body(key)
        title = {"text": "" if text == over else text, "over": over}
        self._save(key, body | {"titles": body["titles"] | {language(): title}}, version)

    def skip(self, key: str, skipped: bool) -> None:
        self._save(key, self._body(key) | {"skipped": skipped}, self.version(key))

    def _save(self, key: str, body: dict[str, Any], version: int) -> None:
        self._documents.save(self._dataset, KIND, f"{self._scope} {key}", body, version)


def automatic_title(record: Record, key: str) -> str:
    return next((slide.title for slide in slides(record, only=key).values()), "")
