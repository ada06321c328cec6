"""Each topic's sentences, charts, tables and slides. Pages, exports and commands share them."""
