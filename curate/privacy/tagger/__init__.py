"""The fitted model that finds names, hospitals and addresses. Its card is recipes/privacy/tagger.md."""
