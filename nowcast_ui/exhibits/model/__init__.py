"""The specification, its equation and its baseline in words, tables and charts."""
