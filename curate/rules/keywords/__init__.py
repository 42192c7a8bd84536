"""Term lists, and how much a record is about their subject."""
