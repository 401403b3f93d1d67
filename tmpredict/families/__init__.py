"""Known families as prior knowledge: libraries of labelled profiles, the search, and matches as weights."""
