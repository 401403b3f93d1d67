"""`tmpredict families`."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import click

from tmpredict.cli.messages import warn
from tmpredict.cli.options import FILE, check_stdin_once, output_option, threads_option
from tmpredict.errors import UsageError, require_extra
from tmpredict.families import description
from tmpredict.families.library import load_library
from tmpredict.files.output import open_output, probe_output, regular_file
from tmpredict.io.readers.notes import InputNotes
from tmpredict.io.readers.sequences import read_records
from tmpredict.io.writers.base import aligned, cell
from tmpredict.model.loading import DEFAULT_MODEL
from tmpredict.pipeline.streaming import default_threads

_library_option = click.option(
    "--families",
    "library",
    default=DEFAULT_MODEL,
    show_default=True,
    type=FILE,
    metavar="LIBRARY",
    help="A shipped library or a file.",
)


@click.group()
def command() -> None:
    """List, show and build libraries of known families.

    A protein that matches a family leans towards that family's topology.

    \b
    Examples:
      tmpredict families list
      tmpredict families show LACY_ECOLI
      tmpredict families build results.3line --sequences relatives.fasta -o lab.families
    """


@command.command("list")
@click.argument("file", required=False, type=FILE, metavar="[LIBRARY]")
@_library_option
@output_option
def list_families(file: str | None, library: str, output: str | None) -> None:
    """List the families of a library, as a table.

    \b
    Examples:
      tmpredict families list
      tmpredict families list lab.families
    """
    if file and library != DEFAULT_MODEL:
        raise UsageError(f"name one library to list, not both {file} and {library}")
    loaded = load_library(file or library)
    rows = (description.list_row(loaded, index) for index in range(len(loaded.families)))
    _write(_table(description.LIST_COLUMNS, rows), output)


@command.command()
@click.argument("name")
@_library_option
@click.option("--columns", is_flag=True, help="Print the label probabilities of every column, as a table.")
@output_option
def show(name: str, library: str, columns: bool, output: str | None) -> None:
    """Describe a family.

    NAME is as the field `family` gives it, or one of its parts, such as LACY_ECOLI or TC2.A.29.

    \b
    Examples:
      tmpredict families show LACY_ECOLI
      tmpredict families show my_transporter --families lab.families --columns
    """
    loaded = load_library(library)
    found = description.find_families(loaded, name)
    if not columns:
        _write("\n".join(aligned(description.facts(loaded, index)) for index in found), output)
    elif len(found) == 1:
        _write(_table(description.LABEL_COLUMNS, description.label_rows(loaded, found[0])), output)
    else:
        names = ", ".join(loaded.families[index].name for index in found)
        raise UsageError(f"--columns is for one family, and {name} may be any of {names}")


@command.command()
@click.argument("labelled", nargs=-1, required=True, type=FILE, metavar="LABELLED...")
@click.option(
    "--weak",
    multiple=True,
    type=FILE,
    metavar="FILE",
    help="A labelled set that is not from structures or experiments. May be repeated.",
)
@click.option(
    "--sequences",
    multiple=True,
    type=FILE,
    metavar="FASTA",
    help="Unlabelled proteins that may join the families. May be repeated.",
)
@click.option(
    "--min-members",
    type=click.IntRange(1, 100),
    default=1,
    show_default=True,
    metavar="N",
    help="The fewest sequences of a family, under 90% identical to each other.",
)
@click.option(
    "-o", "--output", required=True, type=FILE, metavar="FILE", help="The library, as NAME.families."
)
@threads_option
@click.option("-q", "--quiet", is_flag=True, help="Do not report each step.")
def build(
    labelled: Sequence[str],
    weak: Sequence[str],
    sequences: Sequence[str],
    min_members: int,
    output: str,
    threads: int | None,
    quiet: bool,
) -> None:
    """Build a library from proteins of known topology.

    LABELLED is in 3line format, or UniProt text with its features. It needs MMseqs2.

    \b
    Examples:
      tmpredict families build results.3line --sequences relatives.fasta -o lab.families
      tmpredict families build uniprot_sprot.dat.gz --min-members 5 -o swissprot.families
    """
    require_extra("families", "pyhmmer", "building a library")
    from tmpredict.families.building.builder import Builder, Settings
    from tmpredict.io.readers.family_sources import read_membrane_proteins

    def report(step: str) -> None:
        if not quiet:
            click.echo(step, err=True)

    inputs = [*labelled, *weak, *sequences]
    check_stdin_once(inputs)
    if regular_file(output) is None:
        raise UsageError(f"-o {output}: a library needs a regular file, such as lab.families")
    probe_output(output, inputs)
    notes = InputNotes()
    proteins = read_membrane_proteins(labelled, weak, notes, warn)
    others = list(read_records(sequences, notes=notes)) if sequences else []
    for message in notes.messages():
        warn(message)
    settings = Settings(min_members=min_members, threads=threads or default_threads())
    library = Builder(proteins, others, settings, report).build(Path(output).stem)
    library.save(Path(output))
    report(f"wrote {output} (families: {len(library.families):,}, columns: {library.n_columns:,})")


def _table(names: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "".join("\t".join(map(cell, row)) + "\n" for row in [names, *rows])


def _write(text: str, output: str | None) -> None:
    with open_output(output) as stream:
        stream.write(text.encode(errors="replace"))
