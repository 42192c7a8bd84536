"""The DuckDB file: opening and migrating it, transactions, and the caches in it."""
