"""From a model file's states to a graph."""
