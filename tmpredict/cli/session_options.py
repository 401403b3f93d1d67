"""The values of the options that predicting commands share, gathered into typed groups."""

from collections.abc import Callable, Sequence
from functools import wraps
from typing import TYPE_CHECKING, Any, NamedTuple

from tmpredict import limits
from tmpredict.constraints.conditions import Conditions, parse_segments, parse_types
from tmpredict.constraints.ranges import parse_constraint, parse_fix, parse_hmmtop, parse_phobius
from tmpredict.decoders.problem import DecoderOptions
from tmpredict.families.options import FamilyOptions

if TYPE_CHECKING:
    from tmpredict.pipeline.selection import Criteria


class ConstraintOptions(NamedTuple):
    """As the user typed them."""

    nterm: Sequence[str] = ()
    cterm: Sequence[str] = ()
    fix: Sequence[str] = ()
    tables: Sequence[str] = ()
    locate: Sequence[str] = ()
    phobius: Sequence[str] = ()
    segments: str | None = None
    signal: str | None = None
    types: str | None = None

    def conditions(self) -> Conditions:
        """What holds for every protein, which is all but the tables."""
        return Conditions(
            (
                *(parse_constraint("nterm", where, "--nterm") for where in self.nterm),
                *(parse_constraint("cterm", where, "--cterm") for where in self.cterm),
                *map(parse_fix, self.fix),
                *map(parse_hmmtop, self.locate),
                *(constraint for tokens in self.phobius for constraint in parse_phobius(tokens)),
            ),
            None if self.segments is None else parse_segments(self.segments),
            None if self.signal is None else self.signal == "yes",
            None if self.types is None else parse_types(self.types),
        )


class SelectionOptions(NamedTuple):
    """As the user typed them."""

    only_ids: Sequence[str] = ()
    keep: Sequence[str] = ()
    min_confidence: float | None = None
    min_p_membrane: float | None = None
    min_p_signal: float | None = None
    min_p_barrel: float | None = None

    def criteria(self) -> "Criteria | None":
        """All but the ids, which choose among the records before they are decoded."""
        minima = {
            name.removeprefix("min_"): least
            for name, least in self._asdict().items()
            if name.startswith("min_") and least is not None
        }
        if not self.keep and not minima:
            return None
        from tmpredict.pipeline.selection import Criteria

        return Criteria(parse_types(",".join(self.keep)) if self.keep else None, minima)


class SessionOptions(NamedTuple):
    """Each field but the last four has the name of an option's parameter."""

    files: Sequence[str]
    model: str
    input_format: str = "auto"
    scores: str | None = None
    max_length: int = limits.RECORD_LENGTH
    threads: int | None = None
    strict: bool = False
    decoder: str | None = None
    shard: tuple[int, int] = (1, 1)
    scheduler: str | None = None
    constraints: ConstraintOptions = ConstraintOptions()
    decoding: DecoderOptions = DecoderOptions()
    families: FamilyOptions = FamilyOptions()
    selection: SelectionOptions = SelectionOptions()


def pass_session_options(command: Callable[..., None]) -> Callable[..., None]:
    """Hand a command the shared options as its first argument, and its own ones by name."""

    @wraps(command)
    def gathered(**values: Any) -> None:
        def take(names: Sequence[str]) -> dict[str, Any]:
            return {name: values.pop(name) for name in names if name in values}

        options = SessionOptions(
            **take(SessionOptions._fields),
            constraints=ConstraintOptions(**take(ConstraintOptions._fields)),
            decoding=DecoderOptions(**take(DecoderOptions._fields)),
            families=FamilyOptions(**take(FamilyOptions._fields)),
            selection=SelectionOptions(**take(SelectionOptions._fields)),
        )
        command(options, **values)

    return gathered
