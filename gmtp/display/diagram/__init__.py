"""The diagram of a graph: its layout, its routes, and its copy in matplotlib or TikZ."""
