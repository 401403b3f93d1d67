"""Readers of every input, and writers of every output format."""
