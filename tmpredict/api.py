"""`tmpredict.predict`: the Python interface."""

import os
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import lru_cache
from typing import TYPE_CHECKING, Any, TextIO, TypeAlias

from tmpredict import limits
from tmpredict.constraints.conditions import Conditions, parse_segments, parse_types
from tmpredict.constraints.ranges import Constraint, parse_constraint, parse_fix
from tmpredict.decoders.problem import DEFAULT_DECODER_OPTIONS, DecoderOptions
from tmpredict.errors import UsageError, require_whole_number
from tmpredict.families.options import SEARCHES, FamilyOptions
from tmpredict.files import PathLike
from tmpredict.io.readers.constraint_table import ConstraintTable, read_constraint_table
from tmpredict.io.readers.ids import is_accession
from tmpredict.io.readers.notes import InputNotes
from tmpredict.io.readers.residues import spelling_of
from tmpredict.io.readers.sequences import ReadOptions, clean_record, read_records, read_string
from tmpredict.model.loading import DEFAULT_MODEL, load_model, shipped_models, untrained_warning
from tmpredict.model.model import Model
from tmpredict.pipeline.predictor import Predictor
from tmpredict.pipeline.runner import Runner
from tmpredict.prediction import Prediction
from tmpredict.records import Record

if TYPE_CHECKING:
    from Bio.Seq import Seq
    from Bio.SeqRecord import SeqRecord

Source: TypeAlias = "str | os.PathLike[str] | Seq | SeqRecord | Record"
Constraints: TypeAlias = str | Constraint | Iterable[str | Constraint]

_load_shipped = lru_cache(load_model)


def predict(
    sequences: "Source | TextIO | Iterable[Source] | Mapping[str, Source]",
    model: str | os.PathLike[str] | Model = DEFAULT_MODEL,
    decoder: str | None = None,
    constraints: Constraints | Mapping[str, Constraints] | os.PathLike[str] | None = None,
    *,
    nterm: str | None = None,
    cterm: str | None = None,
    segments: int | tuple[int, int] | None = None,
    signal: bool | None = None,
    types: str | Iterable[str] | None = None,
    options: DecoderOptions = DEFAULT_DECODER_OPTIONS,
    max_length: int = limits.RECORD_LENGTH,
    threads: int = 1,
    families: PathLike | Iterable[PathLike] = (),
    no_families: bool = False,
    search: str = SEARCHES[0],
) -> Iterator[Prediction]:
    """Yield a prediction for each protein, in order. Safe to call from several threads.

    `sequences` is a sequence, FASTA text, a path or a Biopython record; several of those; sequences by id;
    or an open file. `constraints` is one such as "C=in" or "40-55=membrane@0.9", or several, for every
    protein; or those by id; or the path of a table. `families` are libraries to use beside the model's own,
    which `no_families` leaves out. A protein that cannot be decoded is yielded with a
    `status` other than "ok". Oddities of the input are reported through `warnings` at the end.
    """
    _require("sequences", sequences, Iterable | os.PathLike | Record, "sequences, records or a path")
    _require("model", model, str | os.PathLike | Model, "a name, a path or a Model")
    _require("options", options, DecoderOptions, "a DecoderOptions")
    _require("types", types, Iterable | None, "a list of types")
    _require(
        "families", families, Iterable | os.PathLike, "names or paths of libraries (see also no_families)"
    )
    _require("search", search, str, "a string")
    for name, word in ("decoder", decoder), ("nterm", nterm), ("cterm", cterm):
        _require(name, word, str | None, "a string")
    if signal not in (None, True, False):
        raise UsageError(f"signal must be True or False, not {signal!r}")
    require_whole_number("max_length", max_length, 1)
    require_whole_number("threads", threads, 1)
    if not isinstance(model, Model):
        source, model = model, _load_shipped(model) if model in shipped_models() else load_model(model)
        if warning := untrained_warning(source, model):
            warnings.warn(warning, stacklevel=2)
    if isinstance(constraints, os.PathLike) or (isinstance(constraints, str) and os.path.isfile(constraints)):
        table: ConstraintTable | None = read_constraint_table(constraints)
        common: list[Constraint] = []
    else:
        table, common = parse_constraints(constraints)
    conditions = conditions_of(common, nterm, cterm, segments, signal, types)
    libraries = [families] if isinstance(families, str | os.PathLike) else list(families)
    for library in libraries:
        _require("a library", library, str | os.PathLike, "a name or a path")
    predictor = Predictor(
        model, decoder, options, FamilyOptions(libraries, no_families, search), detailed=True
    )
    runner = Runner(predictor, conditions, table, threads=threads)
    read_options = ReadOptions(model.alphabet, max_length, needs=model.emissions.needs)
    if isinstance(sequences, str) and not _names_a_file(sequences, True):
        _letters(sequences, read_options)  # refuses an accession at the call, and not at the first result
    return _predictions(runner, records_of(sequences, read_options, runner.notes, _names_a_file))


def parse_constraints(
    constraints: Constraints | Mapping[str, Constraints] | None,
) -> tuple[ConstraintTable | None, list[Constraint]]:
    """Those by id, and those for every protein. No string is taken for a path."""
    if isinstance(constraints, Mapping):
        return ConstraintTable({str(name): _parsed(own) for name, own in constraints.items()}), []
    return None, [] if constraints is None else _parsed(constraints)


def conditions_of(
    constraints: Iterable[Constraint],
    nterm: str | None,
    cterm: str | None,
    segments: int | str | tuple[int, int] | None,
    signal: bool | None,
    types: str | Iterable[str] | None,
) -> Conditions:
    ends = (("nterm", nterm), ("cterm", cterm))
    return Conditions(
        (*constraints, *(parse_constraint(end, where, end) for end, where in ends if where is not None)),
        None if segments is None else parse_segments(segments),
        signal,
        None if types is None else parse_types(types),
    )


def _require(name: str, value: object, kind: Any, expected: str) -> None:
    if not isinstance(value, kind):
        raise UsageError(f"{name} must be {expected}, not {type(value).__name__}")


def _predictions(runner: Runner, records: Iterable[Record]) -> Iterator[Prediction]:
    for batch in runner.map(records, _detached):
        yield from batch
    for message in runner.input_warnings():
        warnings.warn(message, stacklevel=2)


def _detached(predictions: list[Prediction], _: list[Conditions]) -> list[Prediction]:
    """A caller who keeps one prediction in a hundred should not keep the posteriors of the others."""
    for each in predictions:
        if each.posteriors is not None:
            each.posteriors = each.posteriors.copy()
    return predictions


def _parsed(constraints: Constraints) -> list[Constraint]:
    single = isinstance(constraints, str | Constraint) or not isinstance(constraints, Iterable)
    several: list[Any] = [constraints] if single else list(constraints)
    for each in several:
        _require("a constraint", each, str | Constraint, 'a string such as "C=in"')
    return [each if isinstance(each, Constraint) else parse_fix(each, "") for each in several]


def records_of(
    sources: Any, options: ReadOptions, notes: InputNotes, names_a_file: Callable[[str, bool], bool]
) -> Iterator[Record]:
    """`names_a_file` is asked of each string, and told whether that is the only source."""
    if isinstance(sources, Mapping):
        for name, source in sources.items():
            if isinstance(source, str) and source.lstrip().startswith(">"):
                raise UsageError(f"the sequence of {name!r} is FASTA text: give the residues alone")
            yield clean_record(str(name), _letters(source, options), "", options, notes)
        return
    if hasattr(sources, "read"):  # its lines must not pass for sequences
        content = sources.read()
        _require("an open file", content, str, "in text mode")
        yield from read_string(content, options, notes)
        return
    single = isinstance(sources, str | bytes | os.PathLike | Record) or _is_biopython(sources)
    for number, source in enumerate([sources] if single else sources, 1):
        if isinstance(source, Record):
            yield source
        elif isinstance(source, os.PathLike) or (isinstance(source, str) and names_a_file(source, single)):
            yield from read_records([source], options, notes)
        elif isinstance(source, str) and source.lstrip().startswith(">"):
            yield from read_string(source, options, notes)
        else:
            name, description = getattr(source, "id", f"sequence{number}"), getattr(source, "description", "")
            yield clean_record(
                name, _letters(source, options), description.removeprefix(name).strip(), options, notes
            )


def _is_one_line(text: str) -> bool:
    return "\n" not in text and not text.lstrip().startswith(">")


def looks_like_a_path(text: str) -> bool:
    """By its spelling alone."""
    return _is_one_line(text) and bool(
        re.search(r"^[.~]{0,2}/|\.([a-z][a-z0-9]{0,8}|FASTA|FAA|TXT|GZ)$", text)
    )


def _names_a_file(text: str, single: bool) -> bool:
    """A missing file must not pass for a sequence, so what looks like a path is one."""
    return looks_like_a_path(text) or (
        _is_one_line(text) and (single or os.sep in text) and os.path.exists(text)
    )


def _is_biopython(source: object) -> bool:
    return any(kind.__name__ in ("SeqRecord", "Seq", "MutableSeq") for kind in type(source).__mro__)


def _letters(source: Any, options: ReadOptions) -> str:
    if not isinstance(source, str) and not _is_biopython(source):
        raise UsageError(f"a sequence must be a string or a Biopython record, not {type(source).__name__}")
    letters = str(getattr(source, "seq", source))
    words = re.findall(r"[^\s,;]+", letters[:200])[:3]
    if words and all(map(is_accession, words)) and spelling_of(options.alphabet).is_protein:
        raise UsageError(
            f"{words[0]!r} looks like an accession, which is not a sequence. tmpredict looks nothing up: "
            "give the residues, or a FASTA file"
        )
    return letters
