"""What the labels and the values of a series say of it."""
