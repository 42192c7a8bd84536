"""Rules for the identifiers that have a form. Their words and examples are in recipes/privacy."""
