"""Ranking models' answers blind."""

from .anonymity import unsigned
from .answer_files import read_answers
from .study import answered_by_all, queue_ranking, ranking_summaries

__all__ = ["answered_by_all", "queue_ranking", "ranking_summaries", "read_answers", "unsigned"]
