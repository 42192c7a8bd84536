"""Questions put to a workspace. Nothing here writes."""
