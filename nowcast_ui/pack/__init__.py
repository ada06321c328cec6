"""The pack for the meeting: the record of a round, its slides, and their exports."""
