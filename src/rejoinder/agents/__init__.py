"""The conversation engine and the graph that it runs."""
