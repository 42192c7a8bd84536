"""Names and places in Chinese."""
