"""The Data page: reading files in, reviewing them, and the series table."""
