"""Files, periods, forms and the data set with its as-of cuts."""
