"""The options that commands share. `SessionOptions` holds the values of all but the output options."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

import click

from tmpredict import limits
from tmpredict.decoders import DECODERS
from tmpredict.decoders.problem import CONSENSUS_RULES, OPTION_RANGES
from tmpredict.decoders.problem import DEFAULT_DECODER_OPTIONS as DEFAULTS
from tmpredict.errors import UsageError
from tmpredict.families.options import SEARCHES
from tmpredict.io.readers.sequences import INPUT_FORMATS
from tmpredict.io.writers import FORMATS
from tmpredict.io.writers.tsv import FURTHER_COLUMNS
from tmpredict.model.loading import DEFAULT_MODEL, shipped_models

if TYPE_CHECKING:
    from click.shell_completion import CompletionItem

Function = TypeVar("Function", bound=Callable[..., Any])
FILE = click.Path(readable=False)  # the readers report what is wrong with a file, with exit status 1
_PLACES = ("in", "out", "membrane", "signal", "periplasm", "extracellular")


def together(*options: Callable[[Any], Any]) -> Callable[[Function], Function]:
    """Several options as one decorator."""

    def decorate(function: Function) -> Function:
        for option in reversed(options):
            function = option(function)
        return function

    return decorate


def check_stdin_once(inputs: Sequence[str]) -> None:
    if inputs.count("-") > 1:
        raise UsageError("standard input can be read only once")


def completing(names: Iterable[str]) -> Callable[[click.Context, click.Parameter, str], list[str]]:
    return lambda _context, _parameter, start: [name for name in names if name.startswith(start)]


def complete_model(
    _context: click.Context, _parameter: click.Parameter, start: str
) -> "list[CompletionItem]":
    from click.shell_completion import CompletionItem

    shipped = [CompletionItem(name) for name in shipped_models() if name.startswith(start)]
    return shipped or [CompletionItem(start, type="file")]


def _parse_shard(_context: click.Context, _parameter: click.Parameter, text: str | None) -> tuple[int, int]:
    match = re.fullmatch("([0-9]{1,9})/([0-9]{1,9})", text or "1/1")
    if not match or not 1 <= int(match[1]) <= int(match[2]):
        raise click.BadParameter(f"{text!r} is not I/N with I from 1 to N, such as 3/8")
    return int(match[1]), int(match[2])


def _parse_probability(
    _context: click.Context, _parameter: click.Parameter, value: float | None
) -> float | None:
    if value is not None and not 0 <= value <= 1:  # click.FloatRange lets NaN through
        raise click.BadParameter(f"{value:g} is not a probability from 0 to 1, such as 0.9")
    return value


def _minimum(flag: str, text: str) -> Callable[[Function], Function]:
    return click.option(flag, type=float, metavar="P", callback=_parse_probability, help=text)


def _setting(flag: str, text: str, **details: Any) -> Callable[[Function], Function]:
    """The option for a field of DecoderOptions."""
    field = flag[2:].replace("-", "_")
    default = getattr(DEFAULTS, field)
    if field in OPTION_RANGES:
        details["type"] = click.IntRange(*OPTION_RANGES[field])
    return click.option(flag, default=default, show_default=default is not None, help=text, **details)


model_option = click.option(
    "-m",
    "--model",
    default=DEFAULT_MODEL,
    show_default=True,
    metavar="MODEL",
    shell_complete=complete_model,
    help="A shipped model (see `tmpredict models`) or a model file.",
)
output_option = click.option(
    "-o", "--output", type=FILE, metavar="FILE", help="Write here, not to standard output."
)
threads_option = click.option(
    "-j",
    "--threads",
    type=click.IntRange(1, 1024),
    metavar="N",
    help="Threads.  [default: the cores, up to 8]",
)
topology_option = click.option(
    "--topology",
    metavar="TEXT",
    help='A topology from elsewhere: i12-34o50-70i, or "12-34, 50-70, N-in".',
)
seed_option = _setting("--seed", "Seed of the random draws.", metavar="N")

family_options = together(
    click.option(
        "--families",
        "libraries",
        multiple=True,
        type=FILE,
        metavar="LIBRARY",
        help="Also use this library of families: general, or a file. May be repeated.",
    ),
    click.option("--no-families", is_flag=True, help="Leave out the model's own library."),
    click.option(
        "--search",
        type=click.Choice(SEARCHES),
        default=SEARCHES[0],
        show_default=True,
        help="How families are found; exhaustive is HMMER, and far slower.",
    ),
)

input_options = together(
    click.argument("files", nargs=-1, type=FILE, metavar="[FILE]..."),
    model_option,
    family_options,
    click.option(
        "--input-format",
        default="auto",
        metavar="NAME",
        shell_complete=completing(INPUT_FORMATS),
        help=f"For when the content is not clear: {', '.join(INPUT_FORMATS[1:])}.",
    ),
    click.option(
        "--scores",
        type=FILE,
        metavar="FILE",
        help="Score residues by another predictor's label probabilities.",
    ),
    click.option(
        "--max-length",
        type=click.IntRange(min=1),
        default=limits.RECORD_LENGTH,
        show_default=True,
        metavar="N",
        help="Longer records get the status too-long.",
    ),
    threads_option,
    click.option("--strict", is_flag=True, help="Exit with status 1 if any record gets no prediction."),
)

decoder_options = together(
    click.option(
        "-d",
        "--decoder",
        metavar="DECODER",
        shell_complete=completing(DECODERS),
        help=f"{', '.join(DECODERS)}.  [default: the model's]",
    ),
    _setting("--paths", "k-best: how many paths.", metavar="K"),
    _setting("--consensus", "k-best: how borders are joined.", type=click.Choice(CONSENSUS_RULES)),
    _setting("--radius", "ball, ball-regular: how far a border may shift.", metavar="R"),
    _setting("--starts", "ball: how many starting points.", metavar="N"),
    _setting("--start-from", "ball: samples, paths or decoders, joined by commas.", metavar="LIST"),
    seed_option,
    _setting("--min-segment", "maxsubseq: the shortest membrane segment.", metavar="N"),
    _setting("--max-segment", "maxsubseq: the longest membrane segment.", metavar="N"),
    _setting("--min-loop", "maxsubseq: the shortest loop between two.", metavar="N"),
)

protein_options = together(
    click.option("--segments", metavar="N|N-M", help="The number of membrane segments."),
    click.option(
        "--signal",
        type=click.Choice(["yes", "no"], case_sensitive=False),
        help="Whether there is a signal peptide.",
    ),
    click.option("--type", "types", metavar="LIST", help="The possible types, from GLOB,SP,TM,SP+TM,BETA."),
)

constraint_options = together(
    *(
        click.option(
            f"--{end.lower()}term",
            multiple=True,
            metavar="WHERE",
            shell_complete=completing(_PLACES),
            help=f"Where the mature chain's {end}-terminus is.",
        )
        for end in "NC"
    ),
    click.option(
        "--fix", multiple=True, metavar="RANGE=WHERE", help="Where some residues are. May be repeated."
    ),
    click.option(
        "--constraints",
        "tables",
        multiple=True,
        type=FILE,
        metavar="FILE",
        help="A table with the columns id, range, where; or id and cterm or nterm.",
    ),
    click.option(
        "-loc", "--locate", multiple=True, metavar="BEGIN-END-PART", help="A constraint as HMMTOP spells it."
    ),
    click.option(
        "-c", "--phobius", multiple=True, metavar="TOKENS", help="Constraints as Phobius spells them."
    ),
    protein_options,
)

format_options = together(
    click.option(
        "-f",
        "--format",
        "formats",
        multiple=True,
        metavar="FORMAT",
        shell_complete=completing(FORMATS),
        help=f"{', '.join(FORMATS)}. Repeat it with --out-dir.  [default: tsv]",
    ),
    click.option(
        "--fields",
        multiple=True,
        metavar="LIST",
        help=f"The columns of tsv and csv: a,b for just these, +a,b to add to the default. Beyond it there "
        f"are {', '.join(FURTHER_COLUMNS)}.",
    ),
    click.option("--show", is_flag=True, help="Draw each protein in the terminal."),
    output_option,
    click.option("--out-dir", type=FILE, metavar="DIR", help="Write one file a format into this folder."),
)

id_option = click.option(
    "--id", "only_ids", multiple=True, metavar="ID", help="Take only this id or accession. May be repeated."
)

selection_options = together(
    id_option,
    click.option(
        "--keep",
        multiple=True,
        metavar="TYPES",
        help="Write only proteins of these types, such as TM,SP+TM. Unlike --type, it changes no prediction.",
    ),
    _minimum("--min-confidence", "Write only proteins whose topology has at least this probability."),
    _minimum("--min-p-membrane", "The same for having any membrane segment."),
    _minimum("--min-p-signal", "The same for having a signal peptide."),
    _minimum("--min-p-barrel", "The same for being a barrel."),
)

cluster_options = together(
    click.option(
        "--shard", metavar="I/N", callback=_parse_shard, help="Take only records I, I+N, I+2N and so on."
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Decode on the Dask cluster at this address."),
)
