"""Training stages, vocabulary extension and evaluation."""
