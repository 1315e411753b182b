"""YAML as people type it, with the line of every value, so that each fault can name its place."""

import copy
import difflib
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails
from ruamel.yaml import YAML
from ruamel.yaml.composer import MaxDepthExceededError
from ruamel.yaml.error import YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode

from rejoinder.platform.decoding import decode_text
from rejoinder.platform.errors import InvalidInputError, RejoinderError

MAX_YAML_BYTES = 500_000
MAX_DEPTH = 40
MAX_VALUES = 100_000
MAX_FAULTS = 100

Model = TypeVar("Model", bound=BaseModel)
Place = tuple[str | int, ...]

# Leading zeros, a plus sign and exponents mark postcodes, phone numbers and product codes: they stay text.
_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,17})(\.[0-9]{1,18})?")
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_UNSTORABLE = re.compile("[\0\ud800-\udfff]")
_CORE_TAGS = "tag:yaml.org,2002:"


class YamlError(InvalidInputError):
    """Its message has a `file:line: cause` for each fault."""

    def __init__(self, name: str, faults: Sequence[tuple[int, str]]) -> None:
        self.faults = sorted(set(faults))
        super().__init__("\n".join(f"{name}:{line}: {cause}" for line, cause in self.faults))


@dataclass
class YamlSource:
    name: str
    text: str
    data: Any = None
    _lines: dict[Place, int] = field(default_factory=dict)
    _spellings: dict[Place, str] = field(default_factory=dict)
    _room: float = MAX_VALUES

    def line_of(self, path: Sequence[str | int]) -> int:
        """The line of the value at `path`, or of the nearest value that holds it."""
        return self._lines.get(self._place(path), 1)

    def parse(self, model: type[Model]) -> Model:
        """Where the model wants text, it gets the file's own spelling: `1.10` is not 1.1."""
        data = self.data
        while True:
            try:
                return model.model_validate(data)
            except ValidationError as error:
                faults = error.errors()
            places = {
                self._place(fault["loc"])
                for fault in faults
                if fault["type"] == "string_type" and isinstance(fault["input"], int | float)
            } & self._spellings.keys()
            if data is not self.data or not places or () in places:
                described = [
                    (self.line_of(fault["loc"]), _describe(fault, model)) for fault in faults[:MAX_FAULTS]
                ]
                raise YamlError(self.name, described)
            data = copy.deepcopy(data)
            for place in places:
                holder = data
                for step in place[:-1]:
                    holder = holder[step]
                holder[place[-1]] = self._spellings[place]

    def _place(self, path: Sequence[str | int]) -> Place:
        # Pydantic's locations also hold steps that the file does not, such as a union's tag.
        place: Place = ()
        for step in path:
            if (*place, step) in self._lines:
                place = (*place, step)
        return place

    def _build(self, node: Node, place: Place, line: int) -> Any:
        self._lines[place] = line
        if len(place) > MAX_DEPTH:
            raise self._fault(line, f"values are nested more than {MAX_DEPTH} deep")
        if not str(node.tag).startswith(_CORE_TAGS) or "python/" in str(node.tag):
            raise self._fault(
                line, f"the tag {node.tag} is not supported; put quotes around text that starts with !"
            )
        self._spend(node)
        if isinstance(node, SequenceNode):
            return [self._build(item, (*place, index), _line(item)) for index, item in enumerate(node.value)]
        if isinstance(node, MappingNode):
            entries = self._entries(node, len(place)).items()
            return {key: self._build(value, (*place, key), at) for key, (at, value) in entries}
        return self._scalar(node, place)

    def _spend(self, node: Node) -> None:
        self._room -= 1 + (len(node.value) / 50 if isinstance(node, ScalarNode) else 0)
        if self._room < 0:
            raise self._fault(
                _line(node), f"with its aliases expanded, the file holds over {MAX_VALUES:,} values"
            )

    def _entries(self, node: MappingNode, depth: int) -> dict[str, tuple[int, Node]]:
        own: dict[str, tuple[int, Node]] = {}
        merged: dict[str, tuple[int, Node]] = {}
        for key, value in node.value:
            self._spend(key)
            if not isinstance(key, ScalarNode):
                raise self._fault(
                    _line(key), "a key must be text; put quotes around text that starts with {{"
                )
            if key.value == "<<" and key.style is None:
                for other in value.value if isinstance(value, SequenceNode) else [value]:
                    if not isinstance(other, MappingNode) or depth > MAX_DEPTH:
                        raise self._fault(_line(key), "`<<` must name other mappings")
                    merged = self._entries(other, depth + 1) | merged
            elif (name := self._text(key)) in own:
                raise self._fault(_line(key), f"the key '{name}' is already on line {own[name][0]}")
            else:
                own[name] = (_line(key), value)
        return merged | own

    def _scalar(self, node: Node, place: Place) -> Any:
        text = self._text(node)
        if getattr(node, "style", None) is not None or str(node.tag) == f"{_CORE_TAGS}str":
            return text
        if text.lower() in _WORDS:
            self._spellings[place] = text
            return _WORDS[text.lower()]
        if number := _NUMBER.fullmatch(text):
            self._spellings[place] = text
            return float(text) if number[2] else int(text)
        return text

    def _text(self, node: Node) -> str:
        try:
            # JSON writes an emoji as two escapes, and JSON is YAML too.
            text: str = node.value.encode("utf-16", "surrogatepass").decode("utf-16")
        except UnicodeDecodeError:
            text = node.value
        if _UNSTORABLE.search(text):
            raise self._fault(_line(node), "an escape here names a character that text cannot hold")
        return text

    def _fault(self, line: int, cause: str) -> YamlError:
        return YamlError(self.name, [(line, cause)])


def read_yaml(content: bytes | str, name: str) -> YamlSource:
    """`yes`, `no`, dates and `007` stay text. Keys are always text."""
    if len(content) > MAX_YAML_BYTES:
        raise YamlError(name, [(1, f"the file is larger than {MAX_YAML_BYTES:,} bytes; split it")])
    try:
        text = content if isinstance(content, str) else decode_text(content)
    except RejoinderError as error:
        raise YamlError(name, [(1, error.message)]) from None
    source = YamlSource(name, text.removeprefix("\ufeff"))
    root = _compose(source)
    if root is None:
        raise YamlError(name, [(1, "the file is empty")])
    source.data = source._build(root, (), _line(root))
    return source


def _compose(source: YamlSource) -> Node | None:
    yaml = YAML(typ="safe", pure=True)
    yaml.max_depth = MAX_DEPTH
    yaml.composer.warn_double_anchors = False
    try:
        # A closing `---` starts an empty document, which is harmless.
        documents = [node for node in yaml.compose_all(source.text) if node.value != ""]
    except MaxDepthExceededError as error:
        line = error.problem_mark.line + 1
        raise source._fault(line, f"values are nested more than {MAX_DEPTH} deep") from None
    except YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        line = mark.line + 1 if mark else source.text.count("\n", 0, getattr(error, "position", 0)) + 1
        problem = str(getattr(error, "problem", None) or getattr(error, "reason", error))
        hint = next((f"; {fix}" for sign, fix in _SYNTAX_FIXES.items() if sign in problem), "")
        raise source._fault(line, f"this is not valid YAML: {problem}{hint}") from None
    except (AssertionError, KeyError, ValueError, OverflowError) as error:
        # The parser reports an unknown %YAML version or an escape past Unicode in these ways.
        raise source._fault(1, f"this is not valid YAML: {error}") from None
    if len(documents) > 1:
        raise source._fault(_line(documents[1]), "a second document starts here; give each its own file")
    return documents[0] if documents else None


_SYNTAX_FIXES = {
    "'\\t'": "indent with spaces, not tabs",
    "mapping values are not allowed": "check the indentation, and put quotes around text that holds ': '",
    "unknown escape": "put a pattern in single quotes, where a backslash is only a backslash",
    "expected <block end>": "check the indentation, and put quotes around text that starts with {{",
}
_CAUSES = {
    "model_type": "must hold keys and values",
    "model_attributes_type": "must hold keys and values",
    "dict_type": "must hold keys and values",
    "list_type": "must be a list",
    "tuple_type": "must be a list",
    "string_type": "must be text",
}


def _line(node: Node) -> int:
    return int(node.start_mark.line) + 1


@cache
def _keys_of(model: type[BaseModel]) -> set[str]:
    schema = model.model_json_schema()
    return {
        name for part in [schema, *schema.get("$defs", {}).values()] for name in part.get("properties", ())
    }


def _describe(fault: ErrorDetails, model: type[BaseModel]) -> str:
    key = next((step for step in reversed(fault["loc"]) if isinstance(step, str)), None)
    subject = f"'{key}'" if key else "the file"
    if fault["type"] == "extra_forbidden":
        close = difflib.get_close_matches(str(key)[:100], _keys_of(model) - {key}, n=1, cutoff=0.75)
        return f"unknown key {subject}" + (f"; did you mean '{close[0]}'?" if close else "")
    if fault["type"] == "missing":
        return f"the key {subject} is missing"
    if fault["type"] in _CAUSES:
        return f"{subject} {_CAUSES[fault['type']]}"
    return f"{subject}: {fault['msg'].removeprefix('Value error, ')}"
