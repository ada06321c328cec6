"""What may make the headline wrong, ranked by what it does to the headline."""
