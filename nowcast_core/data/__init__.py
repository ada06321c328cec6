"""The data set with its as-of cuts, the series table, periods, forms and vintages."""
