"""From records to batches of token ids."""
