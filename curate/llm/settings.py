"""A recipe's `llm:` section."""

from ...store.config import Config


class LLMSettings(Config):
    """Limits that hold for every model call of a run."""

    send_unredacted: bool = False
    """Allow text to go to a provider although no privacy pass has seen it."""
