"""The books: sources, steps, bounds, verdicts, revisions, frozen benchmarks and replies."""
