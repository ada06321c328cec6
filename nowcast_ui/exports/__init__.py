"""Exhibits as PowerPoint, Excel and HTML files."""
