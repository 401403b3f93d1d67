"""Rerun the experiments of the papers behind tmpredict, and print the tables as Markdown."""

from importlib import import_module

from scripts.recipes.common import data_parser
from scripts.recipes.datasets import Datasets

PAPERS = ("fariselli", "bagos", "brown")


def main() -> None:
    parser = data_parser(__doc__)
    parser.prog = "scripts/experiments"
    parser.add_argument("--paper", action="append", choices=PAPERS, help="only this one; may be repeated")
    arguments = parser.parse_args()
    data = Datasets(arguments.data)
    for paper in arguments.paper or PAPERS:
        for block in import_module(f"scripts.papers.{paper}").run(data):
            print(block, end="\n\n", flush=True)


if __name__ == "__main__":
    main()
