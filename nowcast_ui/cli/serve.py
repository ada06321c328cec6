"""Start the dashboard (the default command)."""

import errno
import logging
import os
import socket
import sys
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer
import waitress

from nowcast_core.messages import InputError, msg
from nowcast_ui.server.access import WAITRESS_OPTIONS, Access
from nowcast_ui.server.startup import Gate
from nowcast_ui.workspace import Workspace

THREADS = 32
"""Each user who waits for a job holds one, and the others' charts must not queue behind them."""


def listen(host: str, port: int) -> socket.socket:
    """Waitress's own socket would share a port that is in use on Windows, and say nothing."""
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            reason = msg(
                "Port {port} is in use. If Nowcast is already running, open {url} in a browser. "
                "Otherwise choose another port with --port.",
                port=port,
                url=_address(host, port),
            )
        else:
            reason = msg(
                "Cannot listen on {host}, port {port}: {reason}. Check --host, or choose another "
                "port with --port.",
                host=host,
                port=port,
                reason=error.strerror or str(error),
            )
        raise InputError(reason) from None


def _address(host: str, port: int) -> str:
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"


def _open_browser(address: str) -> None:
    # Without a desktop, a text browser would take over the terminal.
    if sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY", "BROWSER"} & set(os.environ):
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()


def command(
    host: Annotated[
        str, typer.Option(help="The address to listen on. Any but this computer's needs sign-in.")
    ] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8050,
    workspace: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            envvar="NOWCAST_WORKSPACE",
            help="Where data sets and rounds are kept. By default, in your user data folder.",
        ),
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Open no browser.")] = False,
    url: Annotated[str | None, typer.Option(help="The public address, behind a proxy.")] = None,
    proxy_header: Annotated[
        str | None, typer.Option(metavar="NAME", help="The header in which a proxy names the user.")
    ] = None,
    proxy: Annotated[
        list[str] | None, typer.Option(metavar="ADDRESS", help="A trusted proxy. May repeat.")
    ] = None,
) -> None:
    """Start the dashboard."""
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    access = Access(host=host, url=url, proxy_header=proxy_header, proxies=proxy or ())
    store = Workspace(workspace)
    gate = Gate(store, access)
    if access.shared:
        # A server that may refuse to start without sign-in must not listen before it knows.
        gate.open()

    listener = listen(host, port)
    address = url or _address(host, listener.getsockname()[1])
    server = waitress.create_server(gate, sockets=[listener], threads=THREADS, **WAITRESS_OPTIONS)
    serving = threading.Thread(target=server.run, daemon=True)
    serving.start()
    print(f"Nowcast is at {address} (stop it with Ctrl+C)", flush=True)
    print(f"Workspace: {store.folder}", file=sys.stderr)
    if not no_browser:
        _open_browser(address)

    with suppress(KeyboardInterrupt):
        gate.open()
        # On Windows, Ctrl+C does not interrupt a wait that has no timeout.
        while serving.is_alive():
            serving.join(0.5)
    gate.close()
