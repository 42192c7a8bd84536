"""Calls by file, in OpenAI's batch format, for models that this machine cannot reach."""
