"""Speed and memory, side by side with pyTMHMM, as Markdown tables."""

import argparse
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from itertools import product
from pathlib import Path

from scripts.benchmarks.serving import CLIENTS, measure_serving
from scripts.benchmarks.timing import TMPREDICT, decode, measure, names, probe, side_by_side, with_variant

MODELS = ("helical", "general")
TARGET_HEADER = ("Measure", "Measured", "Target", "")
THROUGHPUT_HEADER = ("M residues/s", "Peak MB")

Row = tuple[str, ...]


def against(measure: str, value: float, unit: str, target: str, detail: str = "") -> Row:
    """A row of a table of targets. `target` reads like "≥ 60" or "≤ 1.3"."""
    limit = float(target[2:])
    met = value >= limit if target[0] == "≥" else value <= limit
    shown = f"{value:.3g}{unit}" + f" ({detail})" * bool(detail)
    return measure, shown, target + unit, "met" if met else "**missed**"


class Benchmark:
    """Each public method yields a header and rows."""

    def __init__(self, data: Path, folder: Path) -> None:
        self.folder, self.yeast = folder, folder / "yeast"
        (self.residues,) = probe("write_inputs", data, folder)

    def speed(self) -> Iterator[Row]:
        yield TARGET_HEADER
        runs = {
            "`general`": (12, 1, decode(self.yeast)),
            "`general --no-families`": (20, 1, decode(self.yeast, "--no-families")),
            "`helical`, on ten proteomes": (100, 10, decode(self.folder / "yeast10", "-m", "helical")),
        }
        variants = names("vector_variants")
        commands = [with_variant(command, variant) for variant in variants for _, _, command in runs.values()]
        # The peer takes its turns with ours, and gets its best run too. A busy host needs many turns.
        rounds = [(probe("pytmhmm_rate", self.yeast)[0], measure(*commands, repeats=1)) for _ in range(6)]
        peer = max(rate for rate, _ in rounds)
        best = (min(costs) for costs in zip(*(costs for _, costs in rounds), strict=True))
        yield "pyTMHMM, bare Viterbi", f"{peer:,.0f} residues/s", "", ""
        for (variant, (name, (least, copies, _))), cost in zip(
            product(variants, runs.items()), best, strict=True
        ):
            ratio, detail = copies * self.residues / cost.seconds / peer, f"{cost.seconds:.2f} s"
            yield against(f"{name}, {variant}, against pyTMHMM", ratio, "×", f"≥ {least}", detail)
        kernel, blas = probe("multiply_add_rates", self.yeast)
        detail = f"{2 * kernel / 1e9:.0f} of {2 * blas / 1e9:.0f} GFLOP/s"
        yield against("The network kernel against `sgemm`", 100 * kernel / blas, "%", "≥ 60", detail)

    def cores(self) -> Iterator[Row]:
        yield TARGET_HEADER
        for model, repeats in zip(MODELS, (6, 1), strict=True):
            commands = (decode(self.folder / "yeast10", "-m", model, threads=n) for n in (1, 2))
            halves = side_by_side(decode(self.folder / "yeast5", "-m", model))
            one, two, apart = measure(*commands, halves, repeats=repeats)
            yield against(
                f"`{model}`, `-j 2` against `-j 1`, on ten proteomes", one.seconds / two.seconds, "×", "≥ 1.8"
            )
            # What the machine allows: its two cores may slow each other.
            yield f"`{model}`, two programs on half each", f"{one.seconds / apart.seconds:.3g}×", "", ""
            (share,) = probe("serial_share", model, self.folder / ("yeast" if repeats == 1 else "yeast10"))
            yield (
                f"`{model}`, serial share of the work",
                f"{share:.1%} (enough for {1 / share:.0f} cores)",
                "",
                "",
            )

    def lengths(self) -> Iterator[Row]:
        yield TARGET_HEADER
        paths = [self.folder / name for name in ("yeast", "titin", "joined35k")]
        for model in MODELS:
            usual, *long = probe("seconds_per_residue", model, *paths)
            for name, cost in zip(("titin", "35,000 residues of yeast joined"), long, strict=True):
                yield against(f"`{model}`, time per residue for {name}", cost / usual, "×", "≤ 3")

    def interaction(self) -> Iterator[Row]:
        yield TARGET_HEADER
        (seconds,) = probe("seconds_for_verdicts", self.folder / "one")
        yield against("The verdicts on 100 constraints of one protein", seconds, " s", "≤ 1")
        served = measure_serving(self.folder / "membrane", rounds=3)
        detail = f"of {served.requests:,}, {served.requests_a_second:.0f} a second"
        yield against(f"`serve`, {CLIENTS} clients: wrong answers", served.wrong, "", "≤ 0", detail)
        growth, detail = served.last_megabytes / served.first_megabytes, f"{served.last_megabytes:.0f} MB"
        yield against("`serve`, memory after the last round against the first", growth, "×", "≤ 1.1", detail)
        detail = f"worst {served.worst_milliseconds:.0f} ms"
        yield against("`serve`, one constraint, median", served.median_milliseconds, " ms", "≤ 200", detail)

    def startup(self) -> Iterator[Row]:
        yield TARGET_HEADER
        floor, *costs = measure(
            [sys.executable, "-P", "-c", "import numpy, click"],
            *(decode(self.folder / "one", "-m", model) for model in MODELS),
            repeats=15,
        )
        for model, cost in zip(MODELS, costs, strict=True):
            detail = f"{1000 * cost.seconds:.0f} and {1000 * floor.seconds:.0f} ms"
            name = f"`{model}`, one protein, against importing NumPy and Click"
            yield against(name, cost.seconds / floor.seconds, "×", "≤ 2", detail)

    def memory(self) -> Iterator[Row]:
        yield TARGET_HEADER
        names = "ecoli", "ecoli10", "titin", "million"
        once, tenfold, titin, million = measure(*(decode(self.folder / name) for name in names), repeats=1)
        ratio = tenfold.megabytes / once.megabytes
        yield against(
            "Peak memory, E. coli ten times against once",
            ratio,
            "×",
            "≤ 1.3",
            f"once: {once.megabytes:.0f} MB",
        )
        yield against("Peak memory, E. coli ten times", tenfold.megabytes, " MB", "≤ 250")
        yield against("Peak memory, titin", titin.megabytes, " MB", "≤ 300")
        yield against(
            "Peak memory, 1,000,000 residues", million.megabytes, " MB", "≤ 1000", f"{million.seconds:.1f} s"
        )

    def alternatives(self) -> Iterator[Row]:
        yield TARGET_HEADER
        proteins = self.folder / "membrane"
        for model in MODELS:
            plain, few, many, ball = measure(
                decode(proteins, "-m", model),
                decode(proteins, "-m", model, "--paths", 400, command="alternatives"),
                decode(proteins, "-m", model, "--paths", 1000, command="alternatives"),
                decode(proteins, "-m", model, "-d", "ball", "--starts", 10),
                repeats=1,
            )
            yield against(f"`{model}`, 1,000 best paths of 310 TM proteins", many.seconds, " s", "≤ 30")
            extra = few.megabytes - plain.megabytes
            yield against(f"`{model}`, memory for 400 paths over plain decoding", extra, " MB", "≤ 21")
            yield against(f"`{model}`, `ball` from 10 starts on the 310", ball.seconds, " s", "≤ 60")

    def decoders(self) -> Iterator[Row]:
        yield "Decoder, with `helical`", *THROUGHPUT_HEADER
        for name in names("decoders"):
            if name != "ball-regular":
                yield f"`{name}`", *self._throughputs("-d", name, repeats=1)
        # No protein model has regular paths.
        throws = self.folder / "throws"
        subprocess.run(
            [TMPREDICT, "sample", "-m", "casino-lf", "-n", "1000", "-l", "1000", "-o", throws], check=True
        )
        (cost,) = measure(decode(throws, "-m", "casino-lf", "-d", "ball-regular"), repeats=2)
        yield "`ball-regular`, with `casino-lf`", f"{1 / cost.seconds:.2g}", f"{cost.megabytes:.0f}"

    def formats(self) -> Iterator[Row]:
        yield "Format, with `helical`", *THROUGHPUT_HEADER
        for name in names("formats"):
            yield f"`{name}`", *self._throughputs("-f", name, repeats=1)

    def cluster(self) -> Iterator[Row]:
        yield "Two cores, yeast three times", *(f"`{model}`, M residues/s" for model in MODELS)
        serve = [sys.executable, "-m", "scripts.benchmarks.probes", "serve_cluster"]
        with subprocess.Popen(serve, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as server:
            assert server.stdout
            ways = {"`-j 2`": (), "Two Dask workers": ("--scheduler", server.stdout.readline().strip())}
            for name, options in ways.items():
                costs = measure(
                    *(decode(self.folder / "yeast3", "-m", m, *options, threads=2) for m in MODELS),
                    repeats=1,
                )
                yield name, *(f"{3 * self.residues / cost.seconds / 1e6:.2g}" for cost in costs)
            ceilings = (f"{3 * self.residues / cost.cpu_seconds / 1e6:.2g}" for cost in costs)
            yield "Ceiling for any number of workers, from the client's CPU time", *ceilings
            server.communicate()

    def _throughputs(self, *options: str, repeats: int) -> list[str]:
        (cost,) = measure(decode(self.yeast, "-m", "helical", *options), repeats=repeats)
        return [f"{self.residues / cost.seconds / 1e6:.2g}", f"{cost.megabytes:.0f}"]


def _machine() -> str:
    cpu_info = Path("/proc/cpuinfo")
    cpu = re.search(r"model name\s*: (.*)", cpu_info.read_text()) if cpu_info.exists() else None
    version = subprocess.check_output([TMPREDICT, "--version"], text=True).strip()
    return f"{version}, Python {sys.version.split()[0]}, {cpu[1] if cpu else sys.platform}"


def main() -> None:
    sections = [name for name in vars(Benchmark) if not name.startswith("_")]
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument(
        "--data", type=Path, required=True, metavar="DIR", help="holds proteomes/ and topology/"
    )
    parser.add_argument("--only", nargs="+", choices=sections, default=sections, help="default: all")
    arguments = parser.parse_args()
    print(_machine())
    with tempfile.TemporaryDirectory() as folder:
        benchmark = Benchmark(arguments.data, Path(folder))
        for section in arguments.only:
            for number, row in enumerate(getattr(benchmark, section)()):
                line = f"| {' | '.join(row)} |"
                print(line if number else f"\n{line}\n{'|---' * len(row)}|", flush=True)


main()
