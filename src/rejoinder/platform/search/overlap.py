"""How much of a query's wording each sentence has. BM25 cannot tell whether the words stand together."""

import math
from collections.abc import Sequence

from rejoinder.platform.index import Keywords
from rejoinder.platform.search.passages import Passage

_CREDIT_FROM_HEADINGS = 0.6


def overlaps(keywords: Keywords, query: str, passages: Sequence[Passage]) -> list[list[float]]:
    """A share from 0 to 1 for each unit of each passage. Words that few of these passages have count more."""
    wanted = keywords.asked(query)
    in_units = [[wanted & keywords.terms(each.quote(unit)) for unit in each.units] for each in passages]
    above = [wanted & keywords.terms(each.context) for each in passages]
    anywhere = [headings.union(*units) for headings, units in zip(above, in_units, strict=True)]
    weights = {
        term: math.log(1 + len(passages) / (1 + sum(term in has for has in anywhere))) for term in wanted
    }
    total = sum(weights.values()) or 1

    def share(own: frozenset[int], inherited: frozenset[int]) -> float:
        credited = sum(weights[term] for term in inherited - own) * _CREDIT_FROM_HEADINGS
        return (sum(weights[term] for term in own) + credited) / total

    return [
        [share(own, headings | units[0] if passage.is_table else headings) for own in units]
        for passage, headings, units in zip(passages, above, in_units, strict=True)
    ]
