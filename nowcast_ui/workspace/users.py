"""Named users and their sessions. Only hashes of passwords and of session tokens are stored."""

import hashlib
import secrets
import time
import unicodedata
from collections.abc import Sequence

from nowcast_core.messages import InputError, msg
from nowcast_ui.workspace.database import Database, checked_name

MIN_PASSWORD = 10
SESSION_SECONDS = 12 * 3600


class Users:
    """Names are compared without regard to case."""

    def __init__(self, database: Database) -> None:
        self._db = database

    def list(self) -> Sequence[str]:
        return [row[0] for row in self._db.rows("SELECT name FROM users ORDER BY name")]

    def set_password(self, name: str, password: str) -> None:
        """Add the user, or change their password and end their sessions."""
        if len(password) < MIN_PASSWORD:
            raise InputError(
                msg("Choose a password of at least {least} characters.", least=MIN_PASSWORD)
            )
        name, hashed = checked_name(name), _hash_password(password)
        with self._db.write() as db:
            db.execute("DELETE FROM users WHERE name = ?", (self._find(name)[0],))
            self._db.insert("users", name=name, password=hashed)

    def remove(self, name: str) -> None:
        with self._db.write() as db:
            if not db.execute("DELETE FROM users WHERE name = ?", (self._find(name)[0],)).rowcount:
                raise InputError(
                    msg("There is no user '{name}'. 'nowcast user list' names them.", name=name)
                )

    def sign_in(self, name: str, password: str) -> str | None:
        """A new session's token, or None if the name or the password is wrong."""
        from werkzeug.security import check_password_hash

        user, hashed = self._find(name)
        if not user:
            _hash_password(password)  # Take as long as for a real user, to give no names away.
            return None
        if not check_password_hash(hashed, unicodedata.normalize("NFKC", password)):
            return None
        token = secrets.token_urlsafe(32)
        with self._db.write() as db:
            db.execute("DELETE FROM sessions WHERE expires < ?", (time.time(),))
            db.execute(
                "INSERT INTO sessions SELECT ?, name, ? FROM users WHERE name = ? AND password = ?",
                (_digest(token), time.time() + SESSION_SECONDS, user, hashed),
            )
        return token

    def of_session(self, token: str) -> str | None:
        query = "SELECT user FROM sessions WHERE token = ? AND expires > ?"
        return next((row[0] for row in self._db.rows(query, _digest(token), time.time())), None)

    def sign_out(self, token: str) -> None:
        with self._db.write() as db:
            db.execute("DELETE FROM sessions WHERE token = ?", (_digest(token),))

    def _find(self, name: str) -> tuple[str, str]:
        rows = self._db.rows("SELECT name, password FROM users")
        return next(((r[0], r[1]) for r in rows if same_name(r[0]) == same_name(name)), ("", ""))


def same_name(name: str) -> str:
    """Equal for all spellings of one user's name."""
    return " ".join(unicodedata.normalize("NFKC", name).split()).casefold()


def _hash_password(password: str) -> str:
    from werkzeug.security import generate_password_hash

    return generate_password_hash(unicodedata.normalize("NFKC", password), method="scrypt")


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()
