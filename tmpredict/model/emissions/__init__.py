"""The sources of emission scores."""
