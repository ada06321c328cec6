"""The parts of the Accuracy page. `verdict` and `charts` also serve the meeting pack."""
