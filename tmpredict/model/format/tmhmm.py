"""The model files of TMHMM (the anhmm format), read into a document of our own schema."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from tmpredict.model.format.schema import FORMAT, InvalidKeyError

_LABELS = {"i": "inside", "M": "helix", "o": "outside", "O": "outside"}
_ROUNDED_ONE = 0.99
_HEADER_KEYS = ("alphabet", "wildcards")
_STATE_KEYS = ("trans", "only", "tied_letter", "tied_trans", "label", "end", "type", "letter")


class _Clause(NamedTuple):
    place: str
    words: list[str]

    def word(self) -> str:
        if len(self.words) != 1:
            raise InvalidKeyError(self.place, f"expected one word, got {len(self.words)}; is a ';' missing?")
        return self.words[0]

    def weights(self) -> dict[str, float]:
        names, colons, numbers = (self.words[k::3] for k in range(3))
        if not names or len(self.words) % 3 or set(colons) != {":"} or len(set(names)) < len(names):
            raise InvalidKeyError(self.place, "expected NAME: NUMBER pairs, each name once, and then ';'")
        try:
            return dict(zip(names, map(float, numbers), strict=True))
        except ValueError as error:
            raise InvalidKeyError(
                self.place, f"expected a number, got {str(error).partition(': ')[2]}"
            ) from None


def parse_tmhmm(text: str) -> dict[str, Any]:
    blocks = dict(_blocks(text))
    for name, key in (("header", "alphabet"), ("begin", "trans")):
        if key not in blocks.get(name, {}):
            raise InvalidKeyError(name, f"a TMHMM model needs a block '{name}' with a clause '{key}'")
    header, begin = blocks.pop("header"), blocks.pop("begin")
    alphabet = header["alphabet"].word()
    if _emissions(begin, alphabet):
        raise InvalidKeyError("begin", "this state is silent, so it can have no probabilities of letters")
    emissions = {name: found for name, block in blocks.items() if (found := _emissions(block, alphabet))}
    states = {name: _state(name, blocks, name in emissions) for name in blocks}
    symbols = dict.fromkeys(state["label"] for state in states.values() if "label" in state)
    return {
        "format": FORMAT,
        "description": "Read from a model file in TMHMM's format.",
        "alphabet": alphabet,
        "wildcards": {},  # TMHMM's wildcards score 1, as any character outside the alphabet does
        "labels": {symbol: _LABELS.get(symbol) for symbol in symbols},
        "decoder": "1-best",
        "normalised": False,  # the file's sums miss 1 a little, and TMHMM takes them as they are
        "begin": begin["trans"].weights(),
        "states": states,
        "emissions": emissions,
    }


def _emissions(block: dict[str, _Clause], alphabet: str) -> dict[str, float]:
    """A state's own probabilities of letters, if it has any."""
    letter = block.get("letter")
    if letter is None or letter.words == ["NULL"]:
        return block["only"].weights() if "only" in block else {}
    if "only" in block or "tied_letter" in block:
        raise InvalidKeyError(letter.place, "give one of 'letter', 'only' and 'tied_letter'")
    weights = letter.weights()
    if set(alphabet) - set(weights) and sum(weights.values()) < _ROUNDED_ONE:
        cause = "'letter' leaves some probability to letters that it does not list. List them, or use 'only'"
        raise InvalidKeyError(letter.place, cause)
    return weights


def _state(name: str, blocks: dict[str, dict[str, _Clause]], has_emissions: bool) -> dict[str, Any]:
    block = blocks[name]
    state: dict[str, Any] = {}
    if "label" in block:
        state["label"] = block["label"].word()
    if has_emissions or "tied_letter" in block:
        state["emit"] = _holder(name, "tied_letter", blocks)
    if "trans" in block and "tied_trans" in block:
        state |= {"next": block["trans"].words, "tie": _holder(name, "tied_trans", blocks)}
    elif "trans" in block:
        state["next"] = block["trans"].weights()
    if "end" in block:
        if block["end"].word() not in ("0", "1"):
            raise InvalidKeyError(block["end"].place, "'end' must be 0 or 1")
        state["stop"] = block["end"].word() == "1"
    return state


def _holder(name: str, tie: str, blocks: dict[str, dict[str, _Clause]]) -> str:
    """The state at the end of a row of ties."""
    seen = {name}
    while clause := blocks[name].get(tie):
        name = clause.word()
        if name not in blocks or name in seen:
            raise InvalidKeyError(clause.place, f"'{tie} {name}' does not lead to a state with numbers")
        seen.add(name)
    return name


def _tokens(text: str) -> Iterator[tuple[str, str]]:
    for number, line in enumerate(text.split("\n"), 1):
        if not line.lstrip().startswith("#"):
            for token in re.findall(r"[{};:]|[^\s{};:]+", line):
                yield f"line {number}", token


def _blocks(text: str) -> Iterator[tuple[str, dict[str, _Clause]]]:
    tokens, seen = _tokens(text), set()
    for place, name in tokens:
        if next(tokens, ("", ""))[1] != "{":
            raise InvalidKeyError(place, f"expected a state's name and '{{', got {name[:40]!r}")
        if name in seen:
            raise InvalidKeyError(place, f"{name!r} is defined twice")
        seen.add(name)
        yield name, _clauses(tokens, place, _HEADER_KEYS if name == "header" else _STATE_KEYS)


def _clauses(tokens: Iterator[tuple[str, str]], start: str, keys: tuple[str, ...]) -> dict[str, _Clause]:
    clauses: dict[str, _Clause] = {}
    words: list[str] | None = None
    for place, token in tokens:
        if token == "}":
            return clauses
        if token == ";":
            words = None
        elif words is not None:
            words.append(token)
        elif token in keys and token not in clauses:
            words = []
            clauses[token] = _Clause(place, words)
        else:
            cause = f"{token[:40]!r} is repeated, or not one of the clauses {', '.join(keys)}"
            raise InvalidKeyError(place, cause)
    raise InvalidKeyError(start, "this block has no closing '}'")
