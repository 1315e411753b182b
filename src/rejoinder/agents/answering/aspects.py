"""In "How loud is the Aurora K2?", the kettle's manual is the subject, and "How loud is" the aspect."""

import re

from rejoinder.agents.answering.phrasing import WORD
from rejoinder.platform.index import Keywords


def aspect_of(query: str, title: str, keywords: Keywords) -> str:
    """The question without the words of the document's title, which its sentences have no need to repeat."""
    in_title = keywords.terms(title)

    def unless_in_title(word: re.Match[str]) -> str:
        terms = keywords.terms(word[0])
        return "" if terms and terms <= in_title else word[0]

    aspect = " ".join(WORD.sub(unless_in_title, query).split()).lstrip(": ")
    return aspect if keywords.asked(aspect) else query
