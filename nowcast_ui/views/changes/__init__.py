"""Why the nowcast moved: the record of a move, what it is measured between, and its charts."""
