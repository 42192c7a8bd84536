"""What a pass is, and what it is given."""
