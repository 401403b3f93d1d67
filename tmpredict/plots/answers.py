"""`--show` for `alternatives` and `suggest`: their answers, fitted to a terminal."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from typing import Generic

from tmpredict.alternatives.questions import Answer, TableQuestion
from tmpredict.alternatives.sentences import describe_suggestion
from tmpredict.alternatives.suggestions import Suggestion
from tmpredict.alternatives.topologies import Alternatives
from tmpredict.io.writers.base import Writer, probability
from tmpredict.io.writers.phrases import topology_phrases
from tmpredict.model.labels import Run
from tmpredict.plots.captions import findings, residue_count
from tmpredict.plots.screen import BOLD, FAINT, Screen
from tmpredict.prediction import Prediction

_INDENT = 3
_WORTHWHILE = 0.01  # bits


class AnswerView(Writer, Generic[Answer]):
    suffix = ".txt"
    separator = b"\n"

    def __init__(self, question: TableQuestion[Answer], screen: Screen) -> None:
        super().__init__(screen.labels)
        self.question, self.screen = question, screen

    @abstractmethod
    def lines(self, answer: Answer) -> Iterator[str]: ...

    def render(self, predictions: Sequence[Prediction]) -> bytes:
        return self.separator.join(self.written(each, self.question.answer(each)) for each in predictions)

    def written(self, prediction: Prediction, answer: Answer | None) -> bytes:
        facts = [residue_count(prediction.length), *(findings(prediction) if answer is None else [])]
        lines = [*self.screen.title(prediction), *self.screen.facts(facts), *self.screen.known(prediction)]
        if answer is not None:
            lines += self.lines(answer)
        return "".join(line + "\n" for line in lines).encode()

    def item(self, rank: int, text: str) -> Iterator[str]:
        for number, line in enumerate(self.screen.wrapped(f"{rank}. {text}", _INDENT)):
            yield " " * _INDENT * bool(number) + self.screen.styled(line, BOLD)


class AlternativesView(AnswerView[Alternatives]):
    def lines(self, answer: Alternatives) -> Iterator[str]:
        screen = self.screen
        if answer.dual:
            yield from screen.wrapped("The first two are mirror images: it may insert both ways round.")
        for rank, topology in enumerate(answer.topologies, 1):
            runs = screen.labels.runs(topology.labels)
            yield ""
            yield from self.item(rank, f"probability {probability(topology.probability)}")
            strip = scaled_labels(runs, screen.width - _INDENT)
            for line in (
                *screen.facts(topology_phrases(screen.labels, runs), _INDENT),
                screen.by_label(strip, strip, screen.residue_styles),
                *screen.topology(topology.summary.topology or "", _INDENT),
            ):
                yield " " * _INDENT + line


class SuggestionsView(AnswerView[list[Suggestion]]):
    def lines(self, answer: list[Suggestion]) -> Iterator[str]:
        screen = self.screen
        worthwhile = [each for each in answer if each.site.information >= _WORTHWHILE]
        if not worthwhile:
            yield from screen.wrapped(f"No fusion would tell much: each gives under {_WORTHWHILE} bits.")
        for rank, suggestion in enumerate(worthwhile, 1):
            site, inside, outside = suggestion
            yield ""
            yield from self.item(rank, describe_suggestion(suggestion, screen.labels))
            facts = [
                f"{site.information:.2f} bits",
                f"P(inside) {inside.probability:.2g}",
                f"P(outside) {outside.probability:.2g}",
                *[f"any of {site.start}-{site.end} will do"] * (site.start < site.end),
            ]
            for line in screen.facts(facts, _INDENT):
                yield " " * _INDENT + screen.styled(line, FAINT)


def scaled_labels(runs: Sequence[Run], width: int) -> str:
    """A labelling in at most `width` characters. Each run keeps one, if there is room for all."""
    length = runs[-1][2]
    width = min(width, length)
    strip = ""
    for later, (symbol, _, last) in zip(reversed(range(len(runs))), runs, strict=True):
        end = round(last * width / length)
        if len(runs) <= width:
            end = min(max(end, len(strip) + 1), width - later)
        strip = strip.ljust(end, symbol)
    return strip
