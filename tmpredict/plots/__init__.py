"""Pictures of predictions: in the terminal, as figures and as an HTML report."""
