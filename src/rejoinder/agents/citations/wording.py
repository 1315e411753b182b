"""Whether the passages hold a sentence's words, or words of like meaning: overall, and part by part."""

from collections.abc import Iterator, Mapping, Sequence

from rejoinder.agents.citations.attribution import misattribution
from rejoinder.agents.citations.grounds import Grounds, Statement
from rejoinder.agents.citations.lexicon import ADDITION_OPENERS
from rejoinder.agents.citations.likeness import Likeness
from rejoinder.agents.citations.words import Word, informing_keys

_ASKED_CREDIT = 0.4
_DISTANT_CREDIT = 0.6
"""For a word of a part that none of the nearest sentences has."""
_STRAY_CREDIT = 0.35
"""After an exact copy, for a word that no sentence has together with the part's other words."""
_COPIED = 0.85
_LEAST_FOR_A_PART = 0.4
_LEAST_FOR_ONE_WORD = 0.15
_FULLY_RETOLD = 0.7
_LEAST_AFTER_HALF, _LEAST_AFTER_ALL = 0.25, 0.5

Credits = dict[str, float]
"""From 0 to 1 for each word that informs, by its key."""


async def unfounded_wording(
    words: Sequence[Word], grounds: Grounds, nearest: Sequence[Statement], likeness: Likeness, least: float
) -> str | None:
    informing = [word for word in words if word.informs]
    found: Credits = {
        word.key: 1 if grounds.has(word) else _ASKED_CREDIT * (word.key in grounds.asked)
        for word in informing
    }
    if _support(found) >= least and not _fault_in_a_part(words, grounds, nearest, found):
        return None
    unknown = {word.key: word.text.lower() for word in informing if not grounds.has(word)}
    nearby = {word.text.lower() for s in nearest for word in s.words if word.kind in ("content", "framing")}
    paraphrased = await likeness.credits(list(unknown.values()), sorted(nearby))
    for key, credit in zip(unknown, paraphrased, strict=True):
        found[key] = max(found[key], credit)
    if _support(found) < least:
        return f"Too little of it is in the passages, which lack: {', '.join(list(unknown.values())[:10])}."
    return _fault_in_a_part(words, grounds, nearest, found)


def _fault_in_a_part(
    words: Sequence[Word], grounds: Grounds, nearest: Sequence[Statement], found: Credits
) -> str | None:
    if not nearest:
        return None
    if part := _addition(words, grounds, nearest, found) or _tacked_on(words, grounds, nearest[0], found):
        return f"It adds what the passages do not say: '{' '.join(word.text for word in part)}'."
    return misattribution(words, grounds, found)


def _support(found: Mapping[str, float]) -> float:
    """One word earns nothing, since any sentence on the subject has it."""
    if len(found) == 1:
        return sum(found.values())
    return (sum(found.values()) - 1) / (len(found) - 1)


def _addition(
    words: Sequence[Word], grounds: Grounds, nearest: Sequence[Statement], found: Credits
) -> Sequence[Word]:
    """A writer who copies a sentence is held to it: a part in other words is added, not paraphrased."""
    for start, end in _parts(words):
        rest = informing_keys((*words[:start], *words[end:]))
        part = informing_keys(words[start:end]) - rest
        if not part or len(rest) < 2 or len(rest & nearest[0].keys) < _COPIED * len(rest):
            continue
        homes, elsewhere = nearest, _DISTANT_CREDIT
        if len(rest) > 2 and _spelled((*words[:start], *words[end:])) in _spelled(nearest[0].words):
            homes = [home for home in grounds.closest(words[start:end], 1) if len(part & home.keys) > 1]
            elsewhere = _STRAY_CREDIT
        elif start == 0:
            # Writers set the scene in their own words.
            continue
        at_home = nearest[0].keys.union(*(home.keys for home in homes))
        earned = sum(found[key] if key in at_home or found[key] < 1 else elsewhere for key in part)
        if earned / len(part) < (_LEAST_FOR_A_PART if len(part) > 1 else _LEAST_FOR_ONE_WORD):
            return words[start:end]
    return ()


def _tacked_on(words: Sequence[Word], grounds: Grounds, source: Statement, found: Credits) -> Sequence[Word]:
    """An ending after the source has been retold. The fuller the retelling, the less is left to reword."""
    told = informing_keys(source.words)
    for at, word in enumerate(words):
        if word.text.lower() not in ADDITION_OPENERS:
            continue
        before = informing_keys(words[:at])
        part, retold = informing_keys(words[at + 1 :]) - before, len(before & told)
        if not part or part & source.keys or len(before) < 3 or 2 * retold < len(told):
            continue
        homes = grounds.closest(words[at + 1 :], 1)
        has_a_home = any(len(part & home.keys) >= min(2, len(part)) for home in homes)
        earned = sum(found[key] if has_a_home or found[key] < 1 else _STRAY_CREDIT for key in part)
        is_full = retold >= _FULLY_RETOLD * len(told) and 2 * retold >= len(before)
        if earned / len(part) < (_LEAST_AFTER_ALL if is_full else _LEAST_AFTER_HALF):
            return words[at:]
    return ()


def _spelled(words: Sequence[Word]) -> str:
    return f" {' '.join(word.key for word in words)} "


def _parts(words: Sequence[Word]) -> Iterator[tuple[int, int]]:
    """Each clause but a short opening one, and each ending from a clause or a word such as `with` on."""
    starts = [at for at in range(1, len(words)) if words[at].clause != words[at - 1].clause]
    if starts and sum(word.informs for word in words[: starts[0]]) > 2:
        yield 0, starts[0]
    yield from zip(starts, [*starts[1:], len(words)], strict=False)
    for at in range(1, len(words)):
        # `to` mostly brings the purpose of a step, which its source leaves implied.
        if at in starts or (words[at].kind == "function" != words[at - 1].kind and words[at].key != "to"):
            yield at, len(words)
