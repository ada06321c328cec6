from nowcast_ui.exhibits.data.charts import calendar_chart

__all__ = ["calendar_chart"]
