"""Train models/general.yaml, draw its reliability curve, and print the figures of its card."""

from scripts.recipes import general_targeting
from scripts.recipes.common import data_parser
from scripts.recipes.corpus import Corpus
from scripts.recipes.datasets import ROOT
from scripts.recipes.general_card import Card
from scripts.recipes.held_out import HeldOut
from tmpredict.model.loading import save_model


def main() -> None:
    held_out = HeldOut(Corpus(data_parser(__doc__).parse_args().data))
    save_model(held_out.model("shipped").with_keys(families="general"), ROOT / "models/general.yaml")
    card = Card(held_out)
    card.draw_reliability(ROOT / "models/general-reliability.svg")
    for section in *card.sections(), *general_targeting.sections(held_out):
        print(section, end="\n\n", flush=True)


if __name__ == "__main__":
    main()
