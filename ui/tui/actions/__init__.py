"""What a key sets going: each asks what it needs, and calls a workflow."""
