"""Choosing what goes out: conditions, samples, the mix, and releases with their diff."""
