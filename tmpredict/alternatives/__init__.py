"""More than one answer for a protein: rival topologies, given labellings, and the next experiment."""
