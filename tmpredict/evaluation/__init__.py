"""Accuracy measures and cross-validation."""
