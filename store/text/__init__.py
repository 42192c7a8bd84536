"""Text basics for Chinese and English. No SQL."""
