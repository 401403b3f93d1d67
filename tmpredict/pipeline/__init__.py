"""From records to predictions: one batch, and a stream of batches on threads or a cluster."""
