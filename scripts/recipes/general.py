"""Train and calibrate models/general.yaml, draw its reliability curve, and print the figures of its card."""

from scripts.recipes import general_models
from scripts.recipes.common import load_datasets
from scripts.recipes.datasets import ROOT
from scripts.recipes.general_card import Card
from tmpredict.model.loading import load_model, save_model


def main() -> None:
    data = load_datasets(__doc__)
    save_model(load_model(general_models.shipped(data)), ROOT / "models/general.yaml")
    card = Card(data)
    card.draw_reliability(ROOT / "models/general-reliability.svg")
    for section in card.sections():
        print(section, end="\n\n", flush=True)


if __name__ == "__main__":
    main()
