"""The Nowcast page. Its charts and sentences are plain functions, which the exports share."""
