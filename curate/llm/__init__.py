"""One provider layer for hosted and local language models."""
