"""Telling words from residues.

Any word is a possible peptide, so this goes by what sequences lack: the letters O, U, B and J, which make up
an eighth of English; blanks at uneven places; and small letters among capitals, in a line too short to be
soft-masked sequence that was wrapped with the rest.
"""

import re
from typing import NamedTuple

LONG = 20  # so many capitals in a row are residues

_RESIDUE_RUN = re.compile(rb"[A-Z]{%d}|[A-Za-z]{30}" % LONG)
_NOTICE_WORD = re.compile(rb"(?i)\b(sequences?|(un)?available|unknown|proteins?|error|found|obsolete)\b")
_MISSING_VALUES = (b"NA", b"N/A", b"n/a", b"nan", b"NaN", b"None", b"none", b"null", b"NULL")
_CAPITALISED = re.compile(rb"\b([A-Z][a-z]{2,}[A-Z]?|[a-z]{3}[A-Z])\b")  # Signal, LacY, lacY
_FIELD = re.compile(rb"\b[A-Za-z]{2,}=\w")  # OS=Homo
_NAME = re.compile(rb"[A-Za-z][\w|.:-]*")


class Setting(NamedTuple):
    """What the other lines of a record say about one of them."""

    among_capitals: bool = False
    among_numbers: bool = False  # the sequence has position numbers
    is_short: bool = False  # shorter than the line of sequence below
    is_alone: bool = False


def is_words(line: bytes, setting: Setting) -> bool:
    """Whether a line plainly holds no residues."""
    if _RESIDUE_RUN.search(line):
        return False
    if _NOTICE_WORD.search(line) or _FIELD.search(line) or (setting.is_alone and line in _MISSING_VALUES):
        return True
    tokens = [token for token in line.split() if not token.isdigit()]
    if not tokens:
        return False
    if _is_identifier(tokens[0], setting):
        return True
    if len(tokens) > 1:
        return not _in_even_blocks(tokens) and _is_phrase(tokens, setting)
    word = tokens[0]
    if setting.is_short:
        return bool(re.search(rb"[oubjOJ]", word) or _CAPITALISED.fullmatch(word))
    return setting.among_capitals and b"o" in word


def may_hold_words(line: bytes, setting: Setting) -> bool:
    """Whether a line that is read as residues has small letters where a name or a remark would stand."""
    tokens = line.split()
    if setting.is_short and setting.among_capitals and len(tokens) == 1:
        return len(line) < LONG and line.islower()
    beside_residues = any(len(token) >= LONG and token.isupper() for token in tokens)
    return beside_residues and any(len(token) < LONG and re.search(rb"[a-z]{3}", token) for token in tokens)


def is_protein(text: bytes, shortest: int) -> bool:
    """Whether a cell or a field, which might hold anything, holds a sequence."""
    letters = re.sub(rb"[\s*:.-]+", b"", text)
    if len(letters) < shortest or not letters.isalpha() or not re.search(rb"[A-Za-z]{10}", text):
        return False
    tokens = text.split()
    is_spaced_as_words = len(tokens) > 1 and not _in_even_blocks(tokens)
    return not is_spaced_as_words and 30 * len(re.findall(rb"[OBJobj]", letters)) <= len(letters)


def _is_identifier(token: bytes, setting: Setting) -> bool:
    if not _NAME.fullmatch(token):
        return False
    digits = len(re.findall(rb"[0-9]", token))
    if re.search(rb"[|_]", token):
        return bool(digits) or setting.is_short
    if setting.among_numbers:
        return False
    return digits >= 3 or (digits > 0 and setting.is_short)


def _in_even_blocks(tokens: list[bytes]) -> bool:
    size = len(tokens[0])
    is_even = all(len(token) == size for token in tokens[:-1]) and len(tokens[-1].rstrip(b"*.")) <= size
    return is_even and (len(tokens) > 2 or size >= 10)


def _is_phrase(tokens: list[bytes], setting: Setting) -> bool:
    text = b" ".join(tokens)
    rare = len(re.findall(rb"[OUBJoubj]", text))
    if text.isupper():
        return rare > 1 and 20 * rare >= len(text)
    if 30 * rare >= len(text) or _CAPITALISED.search(text):
        return True
    return setting.among_capitals and all(token.islower() for token in tokens)
