"""Sequences in three-letter code, as papers and patents print them."""

import re

_NAMES = b"ALA CYS ASP GLU PHE GLY HIS ILE LYS LEU MET ASN PRO GLN ARG SER THR VAL TRP TYR"
_RARE_NAMES = b"SEC PYL ASX GLX XLE XAA UNK TER"
_LETTERS = dict(zip(_NAMES.split() + _RARE_NAMES.split(), b"ACDEFGHIKLMNPQRSTVWYUOBZJXX*", strict=True))
_END_GROUPS = rb"^\s*(H|H2N|NH2|Ac)-|-(OH|COOH|NH2)\s*$"
_DISTINCT = 4  # in plain capitals, fewer may be a repeat in one-letter code: ALAALAALA


def in_one_letter_code(text: bytes) -> bytes | None:
    """None if the text is not in three-letter code. A misspelt name becomes "?"."""
    words = re.findall(rb"[A-Za-z]+", re.sub(_END_GROUPS, b"", text))
    if any(len(word) % 3 for word in words):
        return None
    typed = re.findall(b"...", b"".join(words))
    letters = bytes(_LETTERS.get(name.upper(), ord("?")) for name in typed)
    if len(letters) < 2 or 4 * letters.count(b"?") > len(letters):
        return None
    is_marked = len(words) == len(typed) or all(map(bytes.istitle, typed))
    return letters if is_marked or (b"?" not in letters and len(set(letters)) >= _DISTINCT) else None
