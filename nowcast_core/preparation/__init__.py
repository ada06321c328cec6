"""One origin's panel: growth rates, seasons, outliers and the target."""
