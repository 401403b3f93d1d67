"""Training of network emissions, together with the grammar's weights. Needs PyTorch."""
