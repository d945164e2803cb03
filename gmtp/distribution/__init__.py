"""Joint distributions and their union probabilities."""
