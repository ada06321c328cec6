"""Text for users, kept untranslated until it is shown so that cached results suit any language."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any


@dataclass(frozen=True)
class Message:
    """An English `str.format` template and its values, which may be messages themselves."""

    template: str
    values: Mapping[str, Any] = field(default_factory=dict, hash=False)

    def render(self, translate: Callable[[str], str] = str) -> str:
        """For a script that has a catalogue of its own."""
        values = {
            name: value.render(translate) if isinstance(value, Message) else value
            for name, value in self.values.items()
        }
        return translate(self.template).format(**values)

    def __str__(self) -> str:
        return self.render()

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Message":
        values = {
            name: cls.from_json(value) if isinstance(value, Mapping) else value
            for name, value in stored["values"].items()
        }
        return cls(stored["template"], values)


def msg(template: str, /, **values: Any) -> Message:
    """Mark a literal template for translation. Values are text, numbers or messages."""
    return Message(template, values)


class InputError(ValueError):
    """Something the user can mend. The message names the cause, the place and the remedy.

    It is given ready-made, or as `msg` takes it.
    """

    def __init__(self, message: Message | str, /, **values: Any) -> None:
        self.message = Message(message, values) if isinstance(message, str) else message
        super().__init__(self.message)
