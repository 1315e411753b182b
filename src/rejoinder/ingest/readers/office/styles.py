"""What Word works out when it shows a paragraph: its outline level, and its number or bullet."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

_HEADING_NAME = re.compile(r"heading ([1-9])")
_PLACEHOLDER = re.compile(r"%([1-9])")
_BODY_TEXT_LEVEL = 9
_ROMAN = {
    "m": 1000, "cm": 900, "d": 500, "cd": 400, "c": 100, "xc": 90, "l": 50, "xl": 40,
    "x": 10, "ix": 9, "v": 5, "iv": 4, "i": 1,
}  # fmt: skip


def value(element: Element, path: str) -> str | None:
    found = element.find(path)
    return None if found is None else found.get("val", "")


def is_on(element: Element, path: str) -> bool:
    return value(element, path) not in (None, "0", "false", "off")


class Styles:
    def __init__(self, styles: Element) -> None:
        self._styles = {style.get("styleId"): style for style in styles.iter("style")}

    def name(self, paragraph: Element) -> str:
        return next(((value(style, "name") or "").lower() for style in self._lineage(paragraph)), "")

    def heading_level(self, paragraph: Element) -> int:
        """From 1, or 0 for body text. Style ids are translated with Word, but their names are not."""
        name = self.name(paragraph)
        if named := _HEADING_NAME.fullmatch(name):
            return int(named[1])
        level = int(self.inherited(paragraph, "outlineLvl") or _BODY_TEXT_LEVEL)
        return level + 1 if level < _BODY_TEXT_LEVEL else int(name == "title")

    def inherited(self, paragraph: Element, path: str) -> str | None:
        stated = (value(holder, f"pPr/{path}") for holder in (paragraph, *self._lineage(paragraph)))
        return next((found for found in stated if found is not None), None)

    def _lineage(self, paragraph: Element) -> Iterator[Element]:
        style_id, seen = value(paragraph, "pPr/pStyle"), set()
        while style_id in self._styles and style_id not in seen:
            seen.add(style_id)
            yield (style := self._styles[style_id])
            style_id = value(style, "basedOn")


class Numbering:
    """Counts numbered paragraphs as they come, since the file stores only the rules."""

    def __init__(self, numbering: Element) -> None:
        schemes = {scheme.get("abstractNumId"): scheme for scheme in numbering.findall("abstractNum")}
        self._levels: dict[str, dict[int, Element]] = {}
        self._counts: dict[str, dict[int, int]] = {}
        self._restarts: dict[tuple[str, int], int] = {}
        # Lists of one scheme count on from each other, unless they restart.
        counts_by_scheme: dict[str | None, dict[int, int]] = {}
        for instance in numbering.findall("num"):
            list_id, scheme_id = instance.get("numId", ""), value(instance, "abstractNumId")
            levels = [*schemes.get(scheme_id, instance).iter("lvl"), *instance.iter("lvl")]
            self._levels[list_id] = {int(level.get("ilvl", 0)): level for level in levels}
            self._counts[list_id] = counts_by_scheme.setdefault(scheme_id, {})
            for override in instance.iter("lvlOverride"):
                if start := value(override, "startOverride"):
                    self._restarts[list_id, int(override.get("ilvl", 0))] = int(start)

    def next_marker(self, list_id: str, depth: int) -> str:
        levels = self._levels.get(list_id, {})
        if depth not in levels:
            return ""
        counts = self._counts[list_id]
        following = counts[depth] + 1 if depth in counts else _start(levels[depth])
        counts[depth] = self._restarts.pop((list_id, depth), following)
        for deeper in [level for level in counts if level > depth]:
            del counts[deeper]
        if value(levels[depth], "numFmt") == "bullet":
            return "-"

        def number(placeholder: re.Match[str]) -> str:
            index = int(placeholder[1]) - 1
            level = levels.get(index, levels[depth])
            style = "decimal" if is_on(levels[depth], "isLgl") else value(level, "numFmt")
            return _spelled(counts.get(index, _start(level)), style or "decimal")

        return _PLACEHOLDER.sub(number, value(levels[depth], "lvlText") or "").strip()


def _start(level: Element) -> int:
    return int(value(level, "start") or 0)


def _spelled(number: int, style: str) -> str:
    text = "" if style == "none" else str(number)
    if style.endswith("Letter") and 0 < number < 800:
        text = chr(ord("a") + (number - 1) % 26) * ((number + 25) // 26)
    elif style.endswith("Roman") and 0 < number < 4000:
        text = ""
        for letters, worth in _ROMAN.items():
            count, number = divmod(number, worth)
            text += letters * count
    return text.upper() if style.startswith("upper") else text
