"""Readers of sequences, profiles, labelled sets and tables."""
