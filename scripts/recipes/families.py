"""Build models/general.families, fit the trust in matches, and print the figures of the library's card."""

import shutil
from collections import defaultdict

from scripts.recipes import families_card, families_trust
from scripts.recipes.common import data_parser
from scripts.recipes.corpus import VALIDATION_FOLDS, Corpus
from scripts.recipes.datasets import ROOT
from scripts.recipes.held_out import HeldOut
from tmpredict.families.library import load_library


def fitted_trust(held_out: HeldOut) -> str:
    tests = {
        "remote": held_out.corpus.remote_test(VALIDATION_FOLDS),
        "related": families_card.structures(held_out, VALIDATION_FOLDS),
    }
    by_library = defaultdict(list)
    for test, examples in tests.items():
        for example in examples:
            by_library[str(held_out.library_of(example, test))].append(example)
    model = held_out.model("validation")
    parts = [
        families_trust.MatchedProteins(model, load_library(held_out.libraries.path(variant)), examples)
        for variant, examples in by_library.items()
    ]
    return repr(families_trust.fit(parts))


def main() -> None:
    parser = data_parser(__doc__)
    parser.add_argument(
        "--fit", action="store_true", help="print new numbers for tmpredict/families/weights.py, and stop"
    )
    arguments = parser.parse_args()
    held_out = HeldOut(Corpus(arguments.data))
    if arguments.fit:
        print(fitted_trust(held_out))
        return
    shutil.copyfile(held_out.libraries.path("shipped"), ROOT / "models/general.families")
    for section in families_card.gains, families_card.by_distance, families_card.false_matches:
        print(*section(held_out), sep="\n\n", end="\n\n", flush=True)


if __name__ == "__main__":
    main()
