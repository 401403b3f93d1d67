"""Model files: their syntaxes, keys and types."""
