"""Names and places in English."""
