"""A comparison as tables for people, or as JSON for scripts."""

import json
from collections.abc import Iterable, Sequence

from tmpredict.evaluation.comparison import Comparison, Result
from tmpredict.evaluation.statistics import Estimate
from tmpredict.evaluation.tallies import CLEAVAGE_TOLERANCE
from tmpredict.io.writers.base import aligned
from tmpredict.model.labels import PROTEIN_TYPES

_RESIDUE_MEASURES = {
    "q2": "Q2 (membrane or not)",
    "q3": "Q3 (in, membrane, out)",
    "mcc": "Matthews correlation",
    "sov": "SOV",
    "sov_membrane": "SOV, membrane",
    "sov_loop": "SOV, loops",
}
_CLEAVAGE_MEASURES = {"cleavage_exact": "exact", "cleavage_near": f"within {CLEAVAGE_TOLERANCE}"}


def as_json(comparison: Comparison) -> str:
    predictors = {
        name: {
            "groups": {
                group: {"proteins": size, **{key: value._asdict() for key, value in measures.items()}}
                for group, (size, measures) in result.groups.items()
            },
            "types": result.types,
        }
        for name, result in comparison.results.items()
    }
    document = {
        "format": 1,
        "proteins": comparison.proteins,
        "tolerance": comparison.tolerance,
        "predictors": predictors,
        "mcnemar": [test._asdict() for test in comparison.tests],
    }
    return json.dumps(document, indent=2) + "\n"


def as_tables(comparison: Comparison) -> str:
    results = comparison.results
    first = next(iter(results.values()))
    if not first.types:
        measures = first.groups["all"].measures
        rows = [_row(key.replace("sov", "SOV").replace("_", ", "), "all", key, results) for key in measures]
        return aligned([["Residues and segments", *results], *rows])
    present = [kind for kind in PROTEIN_TYPES if any(kind in result.types for result in results.values())]
    groups = ["all", *present] if len(present) > 1 else present
    whole_proteins = {
        "correct": "correct",
        "correct_borders": f"correct, borders within {comparison.tolerance}",
        "segment_count": "right number of segments",
        "qok": "Qok",
    }
    sections = {
        "Correct topologies": [(group, group, "correct") for group in groups],
        "Membrane proteins": [
            (title, "membrane", key) for key, title in (whole_proteins | _RESIDUE_MEASURES).items()
        ],
        "Cleavage sites": [(title, "all", key) for key, title in _CLEAVAGE_MEASURES.items()],
    }
    table: list[list[str]] = []
    for heading, wanted in sections.items():
        if rows := [row for line in wanted if set((row := _row(*line, results))[1:]) != {"NA"}]:
            table += [[], [heading, *results], *rows]
    types = [_types(name, result) for name, result in results.items()]
    return "\n".join([aligned(table[1:]), *types, *_tests(comparison, groups)])


def _row(title: str, group: str, measure: str, results: dict[str, Result]) -> list[str]:
    found = [result.groups[group].measures if group in result.groups else {} for result in results.values()]
    of_proteins = measure not in _RESIDUE_MEASURES and not measure.startswith(("accuracy", "sov"))
    return [f"  {title}", *(_cell(own[measure], of_proteins) if measure in own else "NA" for own in found)]


def _cell(estimate: Estimate, of_proteins: bool) -> str:
    value, low, high, count, total = estimate
    if of_proteins:
        interval = "" if low is None or high is None else f" ({100 * low:.1f}-{100 * high:.1f})"
        return f"{value:.1%}{interval} {count}/{total}"
    return f"{value:.3f}" + ("" if low is None else f" ({low:.3f}-{high:.3f})")


def _types(name: str, result: Result) -> str:
    found = next(iter(result.types.values()))
    rows = [[f"  {true}", *map(str, counts.values())] for true, counts in result.types.items()]
    return f"Types, true (rows) and predicted by {name}\n" + aligned([["", *found], *rows], numbers=True)


def _tests(comparison: Comparison, groups: Sequence[str]) -> Iterable[str]:
    for first, second in dict.fromkeys((test.first, test.second) for test in comparison.tests):
        rows = [
            [f"  {group}", *map(str, counts), f"{p_value:.2g}"]
            for one, other, group, *counts, p_value in comparison.tests
            if (one, other) == (first, second) and group in groups
        ]
        table = aligned([["", "proteins", "only A correct", "only B correct", "p"], *rows], numbers=True)
        yield f"McNemar's test, A = {first}, B = {second}\n{table}"
