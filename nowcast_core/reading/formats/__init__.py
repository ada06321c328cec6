"""Bytes to sheets of cells: text files and workbooks."""
