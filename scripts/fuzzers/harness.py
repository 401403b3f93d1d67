"""One Python target under Atheris: harness NAME CORE_FOLDER [libFuzzer's arguments]."""

import sys
from contextlib import suppress
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path


def use_core(folder: Path) -> None:
    """Put the sanitized modules in the place of the installed ones."""
    core = import_module("tmpredict._core")
    for path in folder.glob("*.so"):
        name = path.name.partition(".")[0]
        spec = spec_from_file_location(f"{core.__name__}.{name}", path)
        assert spec and spec.loader
        module = sys.modules[spec.name] = module_from_spec(spec)
        spec.loader.exec_module(module)
        setattr(core, name, module)


def main() -> None:
    program, name, core_folder, *arguments = sys.argv
    atheris = import_module("atheris")
    use_core(Path(core_folder))
    # The hook stays in place while fuzzing, since most readers are imported late.
    with atheris.instrument_imports(include=["tmpredict"], enable_loader_override=True):
        target = import_module(f"scripts.fuzzers.targets.{name}")
        expected = import_module("tmpredict.errors").TmpredictError

        def run(data: bytes) -> None:
            with suppress(expected):
                target.check(data)

        # Loading is slow under the sanitizers, and must not count against the time limit of one input.
        for seed in target.SEEDS:
            target.check(seed)
        atheris.Setup([program, *arguments], run)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
