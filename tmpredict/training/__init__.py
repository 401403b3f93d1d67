"""Fitting the numbers of a model to data."""
