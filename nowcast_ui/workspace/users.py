"""Users, their roles and their sessions. Passwords and tokens are stored only as hashes."""

import hashlib
import secrets
import time
import unicodedata
from collections.abc import Sequence
from typing import Literal

from nowcast_core.messages import InputError, msg
from nowcast_ui.workspace.database import Database, checked_name

Role = Literal["editor", "viewer"]
HASH = "scrypt"
MIN_PASSWORD = 10
SESSION_SECONDS = 12 * 3600


class Users:
    """Names are compared without regard to case."""

    def __init__(self, database: Database) -> None:
        self._db = database

    def list(self) -> Sequence[str]:
        return self._db.column("SELECT name FROM users ORDER BY name")

    def viewers(self) -> Sequence[str]:
        """With those whom a proxy signs in, who have no password."""
        return self._db.column("SELECT name FROM viewers ORDER BY name")

    def role(self, name: str) -> Role:
        return "viewer" if same_name(name) in map(same_name, self.viewers()) else "editor"

    def set_role(self, name: str, role: Role) -> None:
        """It outlives a new password and a removal, so that neither can promote a viewer."""
        name = self.known(name) or checked_name(name)
        with self._db.write() as db:
            if (before := self.role(name)) == role:
                return
            self._db.record("edit", "role", name, detail=f"{before} → {role}")
            db.execute("DELETE FROM sessions WHERE user = ?", (name,))
            for one in self.viewers():
                if same_name(one) == same_name(name):
                    db.execute("DELETE FROM viewers WHERE name = ?", (one,))
            if role == "viewer":
                self._db.insert("viewers", name=name)

    def known(self, name: str) -> str:
        """The name as it is stored, or nothing if it has no password."""
        return self._find(name)[0]

    def set_password(self, name: str, password: str) -> None:
        """Add the user, or change their password and end their sessions."""
        if len(password) < MIN_PASSWORD:
            raise InputError(
                "Choose a password of at least {least} characters.", least=MIN_PASSWORD
            )
        name, hashed = checked_name(name), _hash_password(password)
        with self._db.write() as db:
            self._db.record("edit", "password" if self.known(name) else "user", name)
            db.execute("DELETE FROM users WHERE name = ?", (self.known(name),))
            self._db.insert("users", name=name, password=hashed)

    def remove(self, name: str) -> None:
        with self._db.write() as db:
            self._db.record("delete", "user", name)
            if not db.execute("DELETE FROM users WHERE name = ?", (self.known(name),)).rowcount:
                raise InputError(
                    "There is no user '{name}'. 'nowcast user list' names them.", name=name
                )

    def sign_in(self, name: str, password: str, address: str = "") -> str | None:
        """A new session's token, or None if the name or the password is wrong."""
        from werkzeug.security import check_password_hash

        user, hashed = self._find(name)
        if not user:
            _hash_password(password)  # Take as long as for a real user, to give no names away.
        if not (user and check_password_hash(hashed, unicodedata.normalize("NFKC", password))):
            # An unknown name is not kept: it may be a password typed into the wrong field.
            failure = msg("The password is wrong.") if user else msg("There is no such user.")
            self._db.record("sign-in", "", user=user, detail=address, failure=failure)
            return None
        token = secrets.token_urlsafe(32)
        with self._db.write() as db:
            self._db.record("sign-in", "", user=user, detail=address)
            db.execute("DELETE FROM sessions WHERE expires < ?", (time.time(),))
            db.execute(
                "INSERT INTO sessions SELECT ?, name, ? FROM users WHERE name = ? AND password = ?",
                (_digest(token), time.time() + SESSION_SECONDS, user, hashed),
            )
        return token

    def of_session(self, token: str) -> str | None:
        query = "SELECT user FROM sessions WHERE token = ? AND expires > ?"
        return next(iter(self._db.column(query, _digest(token), time.time())), None)

    def sign_out(self, token: str) -> None:
        with self._db.write() as db:
            if user := self.of_session(token):
                self._db.record("sign-out", "", user=user)
            db.execute("DELETE FROM sessions WHERE token = ?", (_digest(token),))

    def _find(self, name: str) -> tuple[str, str]:
        rows = self._db.rows("SELECT name, password FROM users")
        return next(((r[0], r[1]) for r in rows if same_name(r[0]) == same_name(name)), ("", ""))


def same_name(name: str) -> str:
    """Equal for all spellings of one user's name."""
    return " ".join(unicodedata.normalize("NFKC", name).split()).casefold()


def _hash_password(password: str) -> str:
    from werkzeug.security import generate_password_hash

    return generate_password_hash(unicodedata.normalize("NFKC", password), method=HASH)


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()
