"""Build models/general.families, fit the trust in matches, and print the figures of the library's card."""

import shutil

from scripts.recipes import families_card, families_trust
from scripts.recipes.common import data_parser
from scripts.recipes.corpus import VALIDATION_FOLDS, Corpus
from scripts.recipes.datasets import ROOT
from scripts.recipes.held_out import HeldOut
from tmpredict.families.library import load_library


def fitted_trust(held_out: HeldOut) -> str:
    parts = [
        families_trust.MatchedProteins(
            held_out.model_of(fold), load_library(held_out.libraries.path(f"{test}-{fold}")), examples
        )
        for fold in VALIDATION_FOLDS
        for test, examples in (
            ("remote", held_out.corpus.remote_test([fold])),
            ("related", families_card.structures(held_out, [fold])),
        )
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
    for section in families_card.gains, families_card.false_matches:
        print(*section(held_out), sep="\n\n", end="\n\n", flush=True)


if __name__ == "__main__":
    main()
