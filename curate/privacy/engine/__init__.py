"""What a rule is, and running many of them quickly."""
