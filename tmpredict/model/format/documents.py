"""Reading YAML and JSON into plain data, within limits.

YAML's implicit types turn the residue `N`, a state called `no` and the alphabet `0123` into something else,
and `1e-3` into text. So scalars stay text here, and the schema decides which are numbers. The document is
built from parser events without recursion: PyYAML's own composer overflows the C stack on deep nesting.
"""

import re
from dataclasses import dataclass, field
from typing import Any

import yaml

from tmpredict import limits
from tmpredict.model.format.schema import InvalidKeyError

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NULLS = frozenset(("", "~", "null", "Null", "NULL"))
_FLAG_KEYS = frozenset(("stop", "normalised", "fixed"))
_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_FREE_FORM_PLACES = (("training",), ("emission", "settings"))  # no schema says what is a number below these
_NUMBER = r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?"
_NO_KEY = object()
_TOO_DEEP = f"nested more than {limits.YAML_DEPTH} levels deep"


@dataclass(slots=True)
class _Collection:
    """A mapping or a list that is still being read."""

    items: Any
    anchor: str | None = None
    first_node: int = 0
    free_form: bool = False
    height: int = 1  # the levels of nesting in it, itself among them
    key: Any = _NO_KEY
    merged: dict[str, Any] = field(default_factory=dict)


def parse_document(text: str) -> Any:
    if text.lstrip().startswith("{") and (document := _parse_json(text)) is not None:
        return document
    try:
        return _parse_yaml(text)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        has_tab = mark and "\t" in "".join(text.split("\n")[mark.line : mark.line + 1])[: mark.column + 1]
        cause = f"not valid YAML or JSON: {error.problem}" + ". Indent with spaces, not tabs" * bool(has_tab)
        raise InvalidKeyError(f"line {mark.line + 1}" if mark else "", cause) from None
    except yaml.YAMLError as error:
        raise InvalidKeyError("", f"not valid YAML or JSON: {str(error).splitlines()[0]}") from None


def _parse_json(text: str) -> Any:
    """JSON has a few spellings that libyaml lacks. None leaves the text, and any fault, to that parser."""
    import json

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        mapping = dict(pairs)
        if len(mapping) < len(pairs):
            raise ValueError
        return mapping

    try:
        document = json.loads(text, object_pairs_hook=unique)
    except (ValueError, RecursionError):
        return None
    level, nodes = [document], 0
    for _ in range(limits.YAML_DEPTH):
        members = (item.values() if isinstance(item, dict) else item for item in level)
        children = [child for member in members for child in member]
        nodes += len(children)
        level = [child for child in children if isinstance(child, dict | list)]
    return None if level or nodes > limits.YAML_NODES else _digits_as_text(document)


def _digits_as_text(value: Any, keys: tuple[str, ...] = ()) -> Any:
    """As in YAML, 1 may be the name of a label or a state, and 123456 an alphabet."""
    if keys in _FREE_FORM_PLACES:
        return value
    if isinstance(value, dict):
        return {key: _digits_as_text(item, (*keys, key)) for key, item in value.items()}
    if isinstance(value, list):
        return [_digits_as_text(item, keys) for item in value]
    return str(value) if type(value) is int else value


def _parse_yaml(text: str) -> Any:
    root = top = _Collection([])
    parents: list[_Collection] = []
    anchors: dict[str | None, tuple[Any, int, int]] = {}  # the value, its expanded size, and its height
    nodes = 0
    value: Any
    for event in yaml.parse(text, _LOADER):
        if isinstance(event, yaml.ScalarEvent):
            nodes += 1
            is_key = top.key is _NO_KEY and type(top.items) is dict
            value = event.value if is_key or event.style else _plain_value(event.value, top)
            if event.anchor:
                anchors[event.anchor] = value, 1, 0
        elif isinstance(event, yaml.CollectionStartEvent):
            if len(parents) == limits.YAML_DEPTH:
                raise _fault(event, _TOO_DEEP)
            parents.append(top)
            free_form = top.free_form or tuple(parent.key for parent in parents[1:]) in _FREE_FORM_PLACES
            items: Any = {} if isinstance(event, yaml.MappingStartEvent) else []
            top = _Collection(items, event.anchor, nodes, free_form)
            nodes += 1
            continue
        elif isinstance(event, yaml.CollectionEndEvent):
            value = top.merged | top.items if top.merged else top.items
            anchors[top.anchor] = value, nodes - top.first_node, top.height
            parents[-1].height = max(parents[-1].height, top.height + 1)
            top = parents.pop()
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in anchors:
                raise _fault(event, f"the alias *{event.anchor} has no complete anchor before it")
            value, size, height = anchors[event.anchor]
            if len(parents) + height > limits.YAML_DEPTH:
                raise _fault(event, _TOO_DEEP)
            top.height = max(top.height, height + 1)
            nodes += size
        else:
            continue
        if nodes > limits.YAML_NODES:
            raise _fault(event, f"more than {limits.YAML_NODES:,} values, with aliases expanded")
        _add(top, value, event)
    documents = [document for document in root.items if document is not None]
    if len(documents) != 1:
        raise InvalidKeyError("", "holds several YAML documents" if documents else "the file is empty")
    return documents[0]


def _plain_value(text: str, parent: _Collection) -> Any:
    if text in _NULLS:
        return None
    if parent.free_form:
        if re.fullmatch(r"-?(0|[1-9]\d{0,30})", text):
            return int(text)
        if re.fullmatch(_NUMBER, text):
            return float(text)
        return {"true": True, "false": False}.get(text, text)
    if parent.key in _FLAG_KEYS and text.lower() in _FLAGS:
        return _FLAGS[text.lower()]
    if (text[0] in ".+" or text[-1] == ".") and "." in text and re.fullmatch(_NUMBER, text):
        return repr(float(text))  # msgspec reads JSON's numbers only, and .5 is not one
    return text


def _add(parent: _Collection, value: Any, event: Any) -> None:
    if type(parent.items) is list:
        parent.items.append(value)
    elif parent.key is _NO_KEY:
        if not isinstance(value, str):
            raise _fault(event, "a key must be plain text")
        if value in parent.items:
            raise _fault(event, f"duplicate key {value[:100]!r}")
        parent.key = value
    else:
        if parent.key != "<<":
            parent.items[parent.key] = value
        else:
            for mapping in value if isinstance(value, list) else [value]:
                if not isinstance(mapping, dict):
                    raise _fault(event, "'<<' takes a mapping or a list of mappings")
                parent.merged = mapping | parent.merged
        parent.key = _NO_KEY


def _fault(event: Any, cause: str) -> InvalidKeyError:
    return InvalidKeyError(f"line {event.start_mark.line + 1}", cause)
