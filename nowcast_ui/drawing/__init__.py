"""Colours, charts, tables and slides, described apart from any renderer."""
