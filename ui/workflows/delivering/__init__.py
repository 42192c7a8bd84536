"""The set that goes out: its account, its test sets and its releases."""
