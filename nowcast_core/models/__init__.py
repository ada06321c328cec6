"""The models. Each file here that calls `register` is found and offered everywhere."""
