"""`tmpredict crossvalidate`."""

import os
from collections.abc import Sequence
from contextlib import ExitStack, nullcontext
from typing import Any

import click

from tmpredict.cli.evaluation_options import decoders_option, report_options
from tmpredict.cli.labelled_input import read_examples, with_renames
from tmpredict.cli.messages import tell, warn
from tmpredict.cli.options import FILE, complete_model
from tmpredict.cli.training_options import Fitting, training_options
from tmpredict.errors import UsageError
from tmpredict.evaluation.folds import Split, deal_folds, read_clusters, splits
from tmpredict.evaluation.labellings import foreign_letters
from tmpredict.evaluation.truth import decoded, truth_of, with_known_labels
from tmpredict.files.output import open_output
from tmpredict.homology.clusters import cluster_sequences
from tmpredict.io.writers.base import word
from tmpredict.model.loading import load_model, model_path
from tmpredict.model.model import Model
from tmpredict.pipeline.predictor import Predictor
from tmpredict.records import AMINO_ACIDS, LabelledRecord

_FOLDS = 4


@click.command()
@click.argument("grammar", shell_complete=complete_model)
@click.argument("data", nargs=-1, required=True, type=FILE, metavar="DATA...")
@click.option(
    "--folds",
    type=click.IntRange(min=2),
    metavar="N",
    help=f"Deal the clusters into N folds.  [default: the headers' fold=N, or else {_FOLDS}]",
)
@click.option(
    "--clusters",
    type=FILE,
    metavar="FILE",
    help="A table with the columns id and cluster.  [default: run mmseqs]",
)
@click.option("--save-clusters", type=FILE, metavar="FILE", help="Write that table, with each record's fold.")
@click.option("--save-predictions", type=FILE, metavar="FILE", help="Write the first decoder's, as 3line.")
@decoders_option
@report_options
@training_options
def command(
    grammar: str,
    data: Sequence[str],
    folds: int | None,
    clusters: str | None,
    save_clusters: str | None,
    save_predictions: str | None,
    decoders: Sequence[str],
    profiles: str | None,
    form: str,
    output: str | None,
    tau: int,
    bootstrap: int,
    **chosen: Any,
) -> None:
    """Measure a grammar with homologs kept out of training.

    For each fold of DATA, GRAMMAR is trained as by `tmpredict train`, on the homology clusters that have no
    protein in that fold. All predictions are then measured as by `tmpredict evaluate`. --weight changes
    only what is trained on, and so does --map, but for labels that could not be measured without it.

    \b
    Examples:
      tmpredict crossvalidate grammar.yaml known.3line --save-clusters clusters.tsv
      tmpredict crossvalidate grammar.yaml known.3line --clusters clusters.tsv --method three-step -d pv
    """
    fitting, model = Fitting(**chosen), load_model(grammar)
    model = model.with_keys(families=None)  # a library may have seen the test proteins
    decoders = [Predictor(model, decoder).decoder for decoder in decoders or [model.default_decoder]]
    saved = [path for path in (output or "-", save_clusters, save_predictions) if path]
    if len({os.path.realpath(path) for path in saved}) < len(saved):
        raise UsageError("the report, the clusters and the predictions each need a file of their own")
    if model.spec.training:
        tell(
            "warning",
            f"{grammar} is already trained; if it has seen these proteins, the figures are too high",
        )
    inputs = [str(model_path(grammar)), *data, *filter(None, [profiles, clusters])]

    with ExitStack() as outputs:
        report = outputs.enter_context(open_output(output, inputs))
        predictions = (
            outputs.enter_context(open_output(save_predictions, inputs)) if save_predictions else None
        )
        examples = with_known_labels(read_examples(model, data, profiles), ", ".join(data), warn)
        known = truth_of(_measurable(examples, model, fitting.renamed), ", ".join(data), model, warn)
        fitting.warn_of_idle_options(model, examples)
        # The table is finished before training starts, so that a failure there does not cost the search.
        with open_output(save_clusters, inputs) if save_clusters else nullcontext() as table:
            cluster_of = _clusters(model, examples, clusters, fitting)
            fold_of = _folds(examples, cluster_of, folds, fitting.settings.seed)
            if table:
                rows = zip(examples, cluster_of, fold_of, strict=True)
                lines = (f"{word(each.record.id)}\t{cluster}\t{fold}\n" for each, cluster, fold in rows)
                table.write(f"id\tcluster\tfold\n{''.join(lines)}".encode(errors="replace"))

        columns = _out_of_fold(model, examples, list(splits(fold_of, cluster_of)), decoders, fitting)
        report.write(known.report(columns, form, tau, bootstrap, fitting.settings.seed))
        if predictions:
            for (record, *_), fold, labels in zip(examples, fold_of, columns[decoders[0]], strict=True):
                entry = f">{word(record.id)} | fold={fold}\n{record.sequence}\n{labels}\n"
                predictions.write(entry.encode(errors="replace"))


def _measurable(
    examples: Sequence[LabelledRecord], model: Model, renamed: dict[int, str]
) -> list[LabelledRecord]:
    """--map i=I must reach the truth, where i means nothing. --map S=O must not, or it would hide errors."""
    meaningless = foreign_letters(map(chr, renamed), model.labels)
    if model.labels.has_membrane:
        meaningless = foreign_letters([meaningless])
    return with_renames(examples, {code: renamed[code] for code in map(ord, meaningless)})


def _out_of_fold(
    model: Model,
    examples: Sequence[LabelledRecord],
    folds: Sequence[Split],
    decoders: Sequence[str],
    fitting: Fitting,
) -> dict[str, list[str | None]]:
    """For each decoder, the labels that each example gets from the model of its fold."""
    columns: dict[str, list[str | None]] = {decoder: [None] * len(examples) for decoder in decoders}
    for fold, training, test in folds:
        homologs = len(examples) - len(training) - len(test)
        fitting.report(
            f"fold {fold}: {len(test)} to test, {len(training)} to train on, {homologs} homologs left out"
        )
        trained = fitting.fit(model, [examples[index] for index in training])
        for decoder, column in columns.items():
            labellings = decoded(
                Predictor(trained, decoder), [examples[i] for i in test], fitting.threads, warn
            )
            for index, labelling in zip(test, labellings, strict=True):
                column[index] = labelling
    return columns


def _clusters(
    model: Model, examples: Sequence[LabelledRecord], table: str | None, fitting: Fitting
) -> list[int]:
    if table:
        return read_clusters(table, [example.record.id for example in examples])
    if not set(AMINO_ACIDS) <= set(model.alphabet) or model.emissions.needs == "measurements":
        tell("note", "these are not protein sequences, so each record is a cluster of its own")
        return list(range(len(examples)))
    fitting.report(f"searching {len(examples)} proteins against each other with mmseqs")
    return cluster_sequences([example.record.sequence for example in examples], threads=fitting.threads)


def _folds(
    examples: Sequence[LabelledRecord], clusters: list[int], wanted: int | None, seed: int
) -> list[int]:
    given = [example.fold for example in examples if example.fold is not None]
    if wanted is None and len(given) == len(examples) and len(set(given)) > 1:
        return given
    if wanted is None and given:
        tell(
            "warning", "the headers do not put every record into one of several folds, so new ones are dealt"
        )
    return deal_folds(examples, clusters, wanted or _FOLDS, seed)
