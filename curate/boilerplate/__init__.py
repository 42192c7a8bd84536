"""What recurs across unrelated records of a source: learning it, and stripping it."""
