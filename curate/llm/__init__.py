"""One provider layer for hosted and local language models."""

from medcurate.curate.base.llm_settings import LLMSettings

from .client import LLM, AwaitingReplies
from .prompts import load_prompt
from .requests import Reply, Request, Unreadable

__all__ = ["LLM", "AwaitingReplies", "LLMSettings", "Reply", "Request", "Unreadable", "load_prompt"]
