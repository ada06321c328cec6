"""The bulletin of six-month indicator forecasts (Turuntseva et al. 2016)."""
