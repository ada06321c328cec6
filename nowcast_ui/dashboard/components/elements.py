from nowcast_ui.dashboard.components import NOTICES  # noqa: F401
