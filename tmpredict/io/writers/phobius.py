"""`phobius-short` and `phobius-long`: the layouts of the standalone Phobius 1.01."""

from tmpredict.io.writers.base import TextWriter, word
from tmpredict.io.writers.regions import PeerWriter, count_helices, helical_regions, topology
from tmpredict.io.writers.signal_core import signal_core
from tmpredict.prediction import Prediction

_FEATURES = {
    "signal": ("SIGNAL", ""),
    "helix": ("TRANSMEM", ""),
    "inside": ("DOMAIN", "CYTOPLASMIC."),
    "outside": ("DOMAIN", "NON CYTOPLASMIC."),
}


def _row(protein: str, helices: int | str, signal: str, summary: str) -> str:
    return f"{protein:<30} {helices:>2} {signal:>2} {summary}\n"


def _feature(key: str, note: str, first: int, last: int) -> str:
    return f"FT   {key:<8} {first:6} {last:6}       {note}\n" if first <= last else ""


class ShortWriter(PeerWriter, TextWriter):
    suffix = ".phobius-short.txt"

    def header(self) -> bytes:
        return _row("SEQENCE ID", "TM", "SP", "PREDICTION").encode()  # parsers expect the misspelling

    def text(self, prediction: Prediction) -> str:
        protein = word(prediction.id)
        if prediction.labels is None:
            # A comment to the parsers that know comments, and a harmless row to those that do not.
            return _row(f"#{protein}", 0, "0", prediction.status)
        found = helical_regions(prediction, signal="signal")
        core = signal_core(prediction)
        if core is None:
            return _row(protein, count_helices(found), "0", topology(found))
        cleavage = found[0].last
        signal = f"n{core[0]}-{core[1]}c{cleavage}/{cleavage + 1}"
        return _row(protein, count_helices(found), "Y", signal + topology(found[1:]))


class LongWriter(PeerWriter, TextWriter):
    """The layout allows no comment, so a record without a result is one without features."""

    suffix = ".phobius-long.txt"

    def text(self, prediction: Prediction) -> str:
        found = helical_regions(prediction, signal="signal")
        features = [_feature(*_FEATURES[role], first, last) for role, first, last in found]
        if core := signal_core(prediction):
            features[1:1] = [
                _feature("DOMAIN", "N-REGION.", 1, core[0] - 1),
                _feature("DOMAIN", "H-REGION.", *core),
                _feature("DOMAIN", "C-REGION.", core[1] + 1, found[0].last),
            ]
        return f"ID   {word(prediction.id)}\n{''.join(features)}//\n"
