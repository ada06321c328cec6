"""Monetary policy transmission in small Bayesian VARs (Bezborodova and Mihalenok 2015)."""
