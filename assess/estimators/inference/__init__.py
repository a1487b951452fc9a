"""Likelihoods, covariances, intervals and draws, which estimators of every family share."""
