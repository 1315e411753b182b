"""Answers without a chat model: finds passages, then quotes the sentences that answer."""

from rejoinder.agents.answering.answerer import Answerer
from rejoinder.agents.answering.pleasantries import small_talk
from rejoinder.agents.answering.results import Answer, Exchange, Retrieval

__all__ = ["Answer", "Answerer", "Exchange", "Retrieval", "small_talk"]
