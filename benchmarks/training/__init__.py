"""What curation and vocabulary do to a trained model, and whether evaluation scores it rightly."""
