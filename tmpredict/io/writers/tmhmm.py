"""`tmhmm-short`, `tmhmm-long` and `tmhmm-plp`: the layouts of TMHMM 2.0."""

from abc import abstractmethod
from collections.abc import Sequence

from tmpredict._core import text
from tmpredict.arrays import Floats
from tmpredict.io.writers.base import not_predicted, word
from tmpredict.io.writers.regions import PeerWriter, Region, count_helices, helical_regions, topology
from tmpredict.io.writers.signal_core import signal_core
from tmpredict.model.labels import LabelSet, Role
from tmpredict.prediction import Prediction

SIGNAL_WARNING_ABOVE = 10  # expected helix residues among the first 60
LETTERS = {"inside": "i", "helix": "M", "outside": "o"}

_COLUMNS: dict[Role | None, str] = {"inside": "i", "helix": "M", "signal": "s"}  # all else is outside
_NAMES = {"inside": "inside", "helix": "TMhelix", "outside": "outside"}


def _columns(labels: LabelSet) -> str:
    return "".join(_COLUMNS.get(label.role, "o") for label in labels.labels)


def _track(prediction: Prediction, posteriors: Floats) -> tuple[Floats, int, int]:
    return posteriors, *(signal_core(prediction) or (0, 0))


class _SummaryWriter(PeerWriter):
    @abstractmethod
    def text(
        self, protein: str, found: list[Region], expected: float, first_60: float, n_in: float
    ) -> str: ...

    def render(self, predictions: Sequence[Prediction]) -> bytes:
        tracks = [_track(each, each.posteriors) for each in predictions if each.posteriors is not None]
        sums = iter(text.tmhmm_sums(tracks, _columns(self.labels)))
        return "".join(
            not_predicted(each)
            if each.posteriors is None
            else self.text(word(each.id), helical_regions(each, signal="outside"), *next(sums))
            for each in predictions
        ).encode()


class ShortWriter(_SummaryWriter):
    suffix = ".tmhmm-short.txt"

    def text(self, protein: str, found: list[Region], expected: float, first_60: float, n_in: float) -> str:
        return (
            f"{protein}\tlen={found[-1].last}\tExpAA={expected:.2f}\tFirst60={first_60:.2f}\t"
            f"PredHel={count_helices(found)}\tTopology={topology(found)}\n"
        )


class LongWriter(_SummaryWriter):
    suffix = ".tmhmm-long.txt"

    def text(self, protein: str, found: list[Region], expected: float, first_60: float, n_in: float) -> str:
        lines = [
            f"# {protein} Length: {found[-1].last}\n"
            f"# {protein} Number of predicted TMHs:  {count_helices(found)}\n"
            f"# {protein} Exp number of AAs in TMHs: {expected:.15g}\n"
            f"# {protein} Exp number, first 60 AAs:  {first_60:.15g}\n"
            f"# {protein} Total prob of N-in:        {n_in:.5f}\n"
        ]
        if first_60 > SIGNAL_WARNING_ABOVE:
            lines.append(f"# {protein} POSSIBLE N-term signal sequence\n")
        # TMHMM's "%6d%6d", except that the numbers stay apart from 100,000 on.
        lines += [f"{protein}\tTMHMM2.0\t{_NAMES[role]}\t{first:6} {last:5}\n" for role, first, last in found]
        return "".join(lines)


class PlpWriter(PeerWriter):
    suffix = ".plp"

    def render(self, predictions: Sequence[Prediction]) -> bytes:
        parts: list[str | tuple[str, tuple[Floats, int, int]]] = []
        for each in predictions:
            if each.posteriors is None:
                parts.append(not_predicted(each))
            else:
                parts.append(f"# {word(each.id)}\n# AA\tinside\tmembr\toutside\n")
                parts.append((each.sequence, _track(each, each.posteriors)))
        return text.plp_rows(parts, _columns(self.labels))
