"""Scores a running server on questions with known answers, through the client."""

from rejoinder.evaluation.asking import ask_all
from rejoinder.evaluation.questions import Question, QuestionFile, read_questions
from rejoinder.evaluation.scoring import Outcome, figures
from rejoinder.evaluation.thresholds import Point, curve, suggest

__all__ = [
    "Outcome",
    "Point",
    "Question",
    "QuestionFile",
    "ask_all",
    "curve",
    "figures",
    "read_questions",
    "suggest",
]
