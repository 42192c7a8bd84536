"""The names of the demo's files, which tell its records from a user's own."""

DEMO_FILES = ("sample.jsonl", "forum-scrape.csv")
