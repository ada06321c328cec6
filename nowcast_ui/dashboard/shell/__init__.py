"""What every page stands in: the frame, the user's choices, jobs, problems and pins."""
