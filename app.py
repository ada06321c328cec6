"""`python app.py` starts the dashboard; `app:server` is its entry for any WSGI server."""

import os

from nowcast_ui.runtime import prepare

if __name__ == "__main__":
    from nowcast_ui.cli import main

    main()
elif __name__ != "__mp_main__":  # The name under which a command's helper processes import this.
    prepare()

    from nowcast_ui.server.access import Access
    from nowcast_ui.server.factory import create_app
    from nowcast_ui.workspace import Workspace

    workspace = Workspace(os.environ.get("NOWCAST_WORKSPACE"))
    server = create_app(workspace, Access.from_environment()).server
