"""Who may reach the dashboard. docs/server.md explains the choices."""

from nowcast_ui.security.access import WAITRESS_OPTIONS, Access
from nowcast_ui.security.guard import protect, signed_in
from nowcast_ui.workspace.database import author as current_user

__all__ = ["WAITRESS_OPTIONS", "Access", "current_user", "protect", "signed_in"]
