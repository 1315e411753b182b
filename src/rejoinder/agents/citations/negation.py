"""Finds a clause that denies what its source affirms, or affirms what it denies."""

from collections.abc import Sequence

from rejoinder.agents.citations.claims import Claim, clauses_of
from rejoinder.agents.citations.grounds import Grounds, Statement
from rejoinder.agents.citations.lexicon import IMPLIED_NEGATIONS
from rejoinder.agents.citations.words import Word, informing_keys

_LEAST_SHARED = 0.6
_CONDITIONS = ("if", "unless", "when", "wenn")
_SCOPE = 2
"""The words after a negation that it surely applies to."""


def flipped_negation(claim: Claim, grounds: Grounds) -> str | None:
    whole = _keys(claim.words)
    nearest = grounds.closest(claim.words, 2)
    for clause in claim.clauses:
        keys = _keys(clause)
        matches = [
            # Between equal clauses the rest of the sentence decides, and then agreement.
            (
                _likeness(clause, source) + len(whole & statement.keys) / 2,
                not _opposed(clause, source),
                source,
                statement,
            )
            for statement in dict.fromkeys([*nearest, *grounds.closest(clause, 3)])
            if not statement.asks
            for source in clauses_of(statement.words)
            if keys & _keys(source)
        ]
        if _negations(clause) and _nothing_denies(claim, clause, grounds):
            return f"The passages do not deny what this denies: '{' '.join(word.text for word in clause)}'."
        if not matches:
            continue
        _, agrees, source, statement = max(matches, key=lambda match: match[:2])
        if not agrees and _is_about_the_same(claim, clause, statement, source):
            return f"The passage says the opposite: '{' '.join(word.text for word in source)}'."
    return None


def _nothing_denies(claim: Claim, clause: Sequence[Word], grounds: Grounds) -> bool:
    """Either no sentence nearby denies anything, or only others than its source do, and other things."""
    nearest = grounds.closest(clause, 5)
    sources = [*grounds.closest(claim.words, 4), *nearest[:3]]
    if not any(_may_deny(word) for source in sources for word in source.words):
        return bool(sources)
    if not nearest or len(informing_keys(clause) & nearest[0].keys) < 3:
        return False
    denied = {key for at, word in enumerate(clause) if word.kind == "negation" for key in _scope(clause, at)}
    related = [part for source in nearest for part in clauses_of(source.words) if denied & _keys(part)]
    return not any(_may_deny(word) for part in (nearest[0].words, *related) for word in part)


def _likeness(clause: Sequence[Word], source: Sequence[Word]) -> float:
    small = {word.key for word in clause if word.kind == "function"} & {word.key for word in source}
    return len(_keys(clause) & _keys(source)) + len(small) / 10


def _is_about_the_same(
    claim: Claim, clause: Sequence[Word], statement: Statement, source: Sequence[Word]
) -> bool:
    """Either the clauses have much in common, or the sentences do and differ in their negations."""
    shared = len(_keys(clause) & _keys(source))
    if clause[0].key not in _CONDITIONS and source[0].key in _CONDITIONS and shared < len(_keys(source)):
        return False
    if shared >= 3 and shared >= _LEAST_SHARED * len(_keys(clause)) and shared >= len(_keys(source)) / 2:
        return True
    whole = _keys(claim.words)
    if shared >= 2 and shared == len(_keys(clause)) == len(whole):
        return True
    differ = _negations(claim.words) != _negations(statement.words)
    return differ and len(whole & statement.keys) >= _LEAST_SHARED * len(whole)


def _may_deny(word: Word) -> bool:
    return word.kind == "negation" or word.text.lower() in IMPLIED_NEGATIONS


def _negations(words: Sequence[Word]) -> int:
    return sum(word.kind == "negation" for word in words)


def _keys(words: Sequence[Word]) -> set[str]:
    return {word.key for word in words if word.kind not in ("function", "negation")}


def _opposed(one: Sequence[Word], other: Sequence[Word]) -> bool:
    return _denies(one, other) or _denies(other, one)


def _denies(denying: Sequence[Word], affirming: Sequence[Word]) -> bool:
    negations = [at for at, word in enumerate(denying) if word.kind == "negation"]
    if not negations:
        return False
    own = {word.key for word in denying}
    answers = sum(
        word.kind == "negation" or (word.text.lower() in IMPLIED_NEGATIONS and word.key not in own)
        for word in affirming
    )
    if answers >= len(negations):
        return False
    shared = _keys(affirming)
    return sum(bool(_scope(denying, at) & shared) for at in negations) > answers


def _scope(clause: Sequence[Word], at: int) -> set[str]:
    """With nothing after it, as in `it is not`, a negation applies to what came before."""
    following = [word.key for word in clause[at + 1 :] if word.kind not in ("function", "negation")]
    return set(following[:_SCOPE]) or _keys(clause[:at])
