"""Membrane-protein topology prediction with exact experimental constraints."""

__version__ = "0.1.0"
