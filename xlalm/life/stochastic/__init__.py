"""Stochastic mortality: the models, their fit to deaths and exposures, and their forecasts."""
