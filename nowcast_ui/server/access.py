"""How the server is reached: from this computer alone, or by a team with sign-in."""

import ipaddress
import os
import re
import select
import socket
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any
from urllib.parse import urlsplit

from nowcast_core.messages import InputError

MAX_REQUEST_BYTES = 150 * 2**20
"""Uploads travel as base64, so this admits files of about 110 MB."""
WAITRESS_OPTIONS: dict[str, Any] = {
    "max_request_body_size": MAX_REQUEST_BYTES,
    # The guard must see these headers: it decides itself which proxy to believe.
    "clear_untrusted_proxy_headers": False,
    # A browser holds up to six connections. Windows' select() watches 512 sockets at most.
    "connection_limit": 500,
    # Idle connections are closed soon, which leaves room for more browsers than that allows.
    "channel_timeout": 30,
    "cleanup_interval": 5,
    # Elsewhere, select() fails on a socket numbered over 1023. Windows has no poll().
    "asyncore_use_poll": hasattr(select, "poll"),
    "ident": "Nowcast",
}


@dataclass(frozen=True)
class Access:
    """`host` is the address listened on, and `url` the one that users type if it is a proxy's.

    `proxy_header` names the header in which a proxy at one of `proxies` (addresses or networks;
    by default this computer) passes the user's name. Without it, users sign in with passwords.
    """

    host: str = "127.0.0.1"
    url: str | None = None
    proxy_header: str | None = None
    proxies: Sequence[str] = ()

    def __post_init__(self) -> None:
        if self.url and not re.fullmatch(r"https?://[^/\s?#@]+/?", self.url):
            raise InputError(
                "'{url}' is not a server's address. Write it with no path, as in "
                "https://nowcast.example.org.",
                url=self.url,
            )
        if self.proxy_header and not re.fullmatch(r"[A-Za-z][A-Za-z0-9-]*", self.proxy_header):
            raise InputError(
                "'{name}' is not a header's name. Write it as in X-Remote-User.",
                name=self.proxy_header,
            )
        for proxy in self.proxies:
            try:
                specific = ipaddress.ip_network(proxy, strict=False).prefixlen > 0
            except ValueError:
                specific = False
            if not specific:
                raise InputError(
                    "'{text}' is not a proxy's address. Write it as in 10.0.0.5.", text=proxy
                )

    @classmethod
    def from_environment(cls) -> "Access":
        """For `app:server` under another WSGI server. With nothing set: this computer alone."""
        return cls(
            url=os.environ.get("NOWCAST_URL") or None,
            proxy_header=os.environ.get("NOWCAST_PROXY_HEADER") or None,
            proxies=os.environ.get("NOWCAST_PROXY", "").replace(",", " ").split(),
        )

    @property
    def shared(self) -> bool:
        """Whether anyone but this computer's user may come, so that all must sign in."""
        return bool(self.url or self.proxy_header or self.proxies) or not is_loopback(self.host)

    @property
    def https(self) -> bool:
        return (self.url or "").startswith("https:")

    def is_proxy(self, address: str) -> bool:
        if not self.proxies:
            return is_loopback(address)
        peer = _address(address)
        networks = (ipaddress.ip_network(one, strict=False) for one in self.proxies)
        return peer is not None and any(peer in network for network in networks)

    def knows_host(self, header: str) -> bool:
        """False for another site's name that was pointed at this server (DNS rebinding)."""
        name = host_name(header)
        if is_loopback(name):
            return True
        return self.shared and (_address(name) is not None or name in self._names)

    def knows_origin(self, origin: str, host: str) -> bool:
        """Whether a page at this origin is the dashboard's own."""
        if self.url and _plain(origin) == _plain(self.url):
            return True
        schemes = ("https",) if self.https else ("http", "https")
        return any(_plain(origin) == _plain(f"{scheme}://{host}") for scheme in schemes)

    @cached_property
    def _names(self) -> set[str]:
        if self.url:
            return {host_name(urlsplit(_plain(self.url)).netloc)}
        return {name.lower() for name in (self.host, socket.gethostname(), socket.getfqdn())}


def host_name(header: str) -> str:
    """The name or address in a Host header; empty if the header is malformed."""
    match = re.fullmatch(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+))(?::[0-9]{1,5})?", header.lower())
    return (match[1] or match[2]) if match else ""


def is_loopback(name: str) -> bool:
    address = _address(name)
    return address.is_loopback if address else name.lower() == "localhost"


def _address(text: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        address = ipaddress.ip_address(text)
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address


def _plain(url: str) -> str:
    """As a browser writes an origin: lower case, ASCII, and no default port."""
    scheme, _, host = url.lower().rstrip("/").partition("://")
    host = host.removesuffix(":443" if scheme == "https" else ":80")
    try:
        return f"{scheme}://{host.encode('idna').decode()}"
    except UnicodeError:
        return f"{scheme}://"
