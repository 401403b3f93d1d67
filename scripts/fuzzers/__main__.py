"""Builds and runs the fuzzers. A target is one file in targets/.

NAME.cpp defines libFuzzer's LLVMFuzzerTestOneInput, and may include the core's headers.
NAME.py is run by Atheris. It defines
    SEEDS          a list of good inputs, as bytes
    CORE           the modules of the core that it uses; they are built with sanitizers and coverage
    check(data)    which may raise TmpredictError, and nothing else

What a target has learnt stays in build/fuzz/corpus/NAME, and an input that fails goes to build/fuzz/findings.
"""

import os
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import click

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build" / "fuzz"
SANITIZERS = ["-g1", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
TARGETS = {
    path.stem: path for path in sorted(Path(__file__).with_name("targets").iterdir()) if path.is_file()
}


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(list(TARGETS)))
@click.option("--seconds", default=60, show_default=True, help="For each target.")
@click.option("--replay", type=click.Path(exists=True), help="Run this one input.")
def main(names: tuple[str, ...], seconds: int, replay: str | None) -> None:
    """Fuzz these targets, or all."""
    failed = [name for name in names or TARGETS if not fuzz(name, seconds, replay)]
    if failed:
        raise click.ClickException(f"{', '.join(failed)} failed; see {BUILD / 'findings'}")


def fuzz(name: str, seconds: int, replay: str | None) -> bool:
    corpus, findings = BUILD / "corpus" / name, BUILD / "findings"
    for folder in (corpus, findings):
        folder.mkdir(parents=True, exist_ok=True)
    environment = os.environ | {"UBSAN_OPTIONS": "print_stacktrace=1", "OPENBLAS_NUM_THREADS": "1"}
    if TARGETS[name].suffix == ".cpp":
        command = [str(compile_target(TARGETS[name]))]
    else:
        target = import_module(f"scripts.fuzzers.targets.{name}")
        for number, seed in enumerate(target.SEEDS):
            (corpus / f"seed-{number}").write_bytes(seed)
        command = [sys.executable, "-m", "scripts.fuzzers.harness", name, str(compile_core(target.CORE))]
        environment |= atheris_environment()
    options = [f"-max_total_time={seconds}", "-max_len=4096", "-timeout=10", "-print_final_stats=1"]
    arguments = [*options, f"-artifact_prefix={findings / name}-", replay or str(corpus)]
    return subprocess.run([*command, *arguments], env=environment).returncode == 0


def compile_target(source: Path) -> Path:
    program = BUILD / source.stem
    flags = ["-std=c++17", "-O1", *SANITIZERS, "-fsanitize=fuzzer"]
    subprocess.run(["clang++", *flags, "-I", ROOT / "tmpredict/_core/src", source, "-o", program], check=True)
    return program


def compile_core(modules: list[str]) -> Path:
    folder = BUILD / "core"
    settings = [
        "-DCMAKE_CXX_COMPILER=clang++",
        # Atheris's runtime lacks the two checks that need C++ type information.
        f"-DCMAKE_CXX_FLAGS={' '.join(SANITIZERS)} -fsanitize=fuzzer-no-link -fno-sanitize=vptr,function",
        f"-DPython_EXECUTABLE={sys.executable}",
    ]
    if not (folder / "build.ninja").exists():
        subprocess.run(["cmake", "-S", ROOT, "-B", folder, "-G", "Ninja", *settings], check=True)
    subprocess.run(["cmake", "--build", folder, "--target", *modules], check=True)
    return folder


def atheris_environment() -> dict[str, str]:
    """The sanitizers must be loaded before Python, which leaks by design at exit."""
    runtime = Path(import_module("atheris").path()) / "asan_with_fuzzer.so"
    return {
        "LD_PRELOAD": f"{runtime} libstdc++.so.6",
        "ASAN_OPTIONS": "detect_leaks=0:malloc_context_size=2:quarantine_size_mb=16",
    }


if __name__ == "__main__":
    main()
