"""Between two quarters' figures: a monthly index of the target, and the releases to come."""
