"""What is stored as JSON. A shape may gain keys that have defaults, and never loses one."""
