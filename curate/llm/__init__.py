"""One provider layer for hosted and local language models."""

from .client import LLM
from .prompts import load_prompt
from .requests import Reply, Request, Unreadable
from .settings import LLMSettings

__all__ = ["LLM", "LLMSettings", "Reply", "Request", "Unreadable", "load_prompt"]
