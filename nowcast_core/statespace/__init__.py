"""The Kalman filter and smoother, and the estimators that build systems for it."""
