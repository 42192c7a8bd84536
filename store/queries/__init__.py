"""Questions put to a workspace."""
