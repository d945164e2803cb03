"""The search for the graph with the highest expected gain."""
