"""The one sentence splitter. In doubt it does not split, since half a sentence is worse than two."""

import regex

_BOUNDARY = regex.compile(
    r"""
    (?P<stop>[.!?…]++) (?:["'”’»)\]]|[ ]\)|[ ]'')*+ (?:[ ]?\[\d[\d,–\ -]{0,20}+\])*+ (?=\s)
    | (?<=\p{Ll}{3}) (?P<tight>\.) (?=\p{Lu}\p{Ll}++[ ]\p{Ll})
    | [。！？｡।؟۔።။]++ [」』”’）)]*+
    | (?P<line>\n)
    """,
    regex.VERBOSE,
)
_NEXT = regex.compile(r"\s*+(\S\w{0,20}+)")
_LAST_WORD = regex.compile(r"(?r)(?<![\w.'’°])[\w.'’°]++$")
_INITIALS = regex.compile(r"\p{L}|(?:\p{L}{1,2}\.)++\p{L}")
_BEFORE_A_NAME = regex.compile(
    r"mr|mrs|ms|dr|prof|sr|jr|st|mt|ft|gen|col|lt|sgt|capt|rev|hon|gov|sen|rep|pres|messrs|v|vs|cf|viz"
    r"|e\.g|i\.e|incl|excl|approx|esp|lit|ca|bzw|vgl|ggf|sog|hr|fr|evtl|inkl|zzgl|mme|mlle|sra"
)
_BEFORE_A_NUMBER = regex.compile(
    r"no|nos|nr|fig|figs|eq|eqs|ref|refs|sec|ch|chap|vol|p|pp|art|para|tab|tel|ext|min|max|est|al|abs"
    r"|abb|jan|feb|mar|apr|jun|jul|aug|sep|sept|oct|nov|dec"
)
_MAY_END = regex.compile(r"inc|ltd|co|corp|bros|dept|univ|al|etc|usw")
_OPENERS = regex.compile(
    r"A|After|All|An|As|At|But|Each|For|He|However|I|If|In|It|Its|On|Our|She|The|Their|There|These|They"
    r"|This|To|We|When|You|Your|Der|Die|Das|Er|Es|Sie"
)
_BEFORE_AN_ORDINAL = regex.compile(r"am|im|vom|zum|zur|dem|den|der|des|das|die|seit|ab|bis|und|beim|ins")


def sentence_spans(text: str) -> list[tuple[int, int]]:
    """Start and end of each sentence. Together they cover all but the white space between them."""
    spans, start = [], 0
    for boundary in _BOUNDARY.finditer(text):
        if boundary.end() > start and _ends_sentence(text, start, boundary):
            spans.append((start, boundary.end()))
            start = boundary.end()
    spans.append((start, len(text)))
    trimmed = ((end - len(text[at:end].lstrip()), at + len(text[at:end].rstrip())) for at, end in spans)
    return [(at, end) for at, end in trimmed if at < end]


def split_sentences(text: str) -> list[str]:
    return [text[start:end] for start, end in sentence_spans(text)]


def _ends_sentence(text: str, start: int, boundary: regex.Match[str]) -> bool:
    if not boundary["stop"]:
        return True
    following = _NEXT.match(text, boundary.end())
    if not following:
        return True
    upcoming = following[1]
    if upcoming[0] in ",;:)" or (upcoming[0].islower() and upcoming.islower()):
        return False
    before = text[max(start, boundary.start() - 40) : boundary.start()]
    if boundary["stop"] != "." or not (last := _LAST_WORD.search(before)):
        return True
    word = last[0].lower()
    if _BEFORE_A_NAME.fullmatch(word) or (_BEFORE_A_NUMBER.fullmatch(word) and upcoming[0] in "0123456789(["):
        return False
    # A run of abbreviations, as in "Fed. R. Civ. P. 12".
    if len(word) <= 5 and last[0].istitle() and len(upcoming) == 1 and text.startswith(".", following.end()):
        return False
    if word.replace(".", "").isdigit():
        earlier = before[: last.start()].split()
        # A list's marker, or a German ordinal.
        return bool(earlier) and not (len(word) <= 2 and _BEFORE_AN_ORDINAL.fullmatch(earlier[-1].lower()))
    if _MAY_END.fullmatch(word) or _INITIALS.fullmatch(word):
        return bool(_OPENERS.fullmatch(upcoming))
    return True
