"""What several benchmarks share: corpora, labels, stopwatches and tables."""
