"""The `tmpredict` program: finds the command, and turns every failure into a message and an exit status."""

import gc
import os
import sys
import threading
from contextlib import suppress
from importlib import import_module
from typing import Any, NoReturn

import click

from tmpredict import __version__
from tmpredict._core import engine
from tmpredict.cli.commands import COMMANDS
from tmpredict.cli.messages import guard_standard_streams, tell
from tmpredict.cli.signals import INTERRUPTED, exit_if_stopped, stop_on_signals
from tmpredict.errors import TmpredictError, unknown_name
from tmpredict.files.protection import protecting_inputs

_STACK_BYTES = 8 << 20


class Program(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in COMMANDS:
            command: click.Command = import_module(f"tmpredict.cli.commands.{cmd_name}").command
            command.name = cmd_name
            return command
        if ctx.resilient_parsing or cmd_name.startswith("-"):
            return None
        if os.path.isfile(cmd_name):
            raise click.UsageError(f"a command must come first, as in: tmpredict decode {cmd_name}", ctx)
        raise unknown_name("command", cmd_name, COMMANDS)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            _simd_variant()
            with protecting_inputs():
                return super().invoke(ctx)
        except KeyboardInterrupt:
            ctx.exit(INTERRUPTED)
        except BrokenPipeError:
            ctx.exit(0)
        except TmpredictError as error:
            _fail(str(error), error.exit_status)
        except OSError as error:
            _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))
        except MemoryError:
            _fail("out of memory")
        except ImportError as error:  # a broken installation, or no address space left for a library
            _fail(f"cannot load a library: {_first_cause(error)}")
        except RuntimeError as error:
            if "can't start new thread" not in str(error):
                raise
            _fail(
                "cannot start a thread: raise the limit on memory or processes (ulimit -v, -u), or lower -j"
            )


def _first_cause(error: BaseException) -> BaseException:
    return _first_cause(error.__cause__) if error.__cause__ else error


def _fail(message: str, status: int = 1) -> NoReturn:
    exit_if_stopped()  # a library may have turned the interrupt into an error of its own
    tell("error", message)
    raise click.exceptions.Exit(status)


def _simd_variant() -> str:
    try:
        return engine.variant()
    except ValueError as error:
        _fail(str(error), 2)


def _show_version(ctx: click.Context, _: click.Parameter, wanted: bool) -> None:
    if wanted and not ctx.resilient_parsing:
        click.echo(f"tmpredict {__version__} ({_simd_variant()})")
        ctx.exit()


@click.group(
    "tmpredict",
    cls=Program,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_show_version,
    help="Show the version and the SIMD variant in use.",
)
def program() -> None:
    """Predict the topology of membrane proteins, using what is known from experiments.

    \b
    Examples:
      tmpredict decode proteome.fasta.gz -o topologies.tsv
      tmpredict constrain protein.fasta --cterm in --show
      tmpredict decode --help
    """


def main() -> NoReturn:
    try:
        guard_standard_streams()
        stop_on_signals()
        status = _run()
        exit_if_stopped()
        for stream in sys.stdout, sys.stderr:
            with suppress(OSError, ValueError, AttributeError):
                stream.flush()
        os._exit(status)  # a worker may be deep in the core, or a reader waiting on a pipe
    finally:
        exit_if_stopped()


def _run() -> int:
    # Our threads are above BLAS, whose own would only slow the start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000)  # imports and records make many objects and no cycles
    sys.setswitchinterval(0.001)  # a thread that leaves the core should not wait long for the GIL
    threading.stack_size(_STACK_BYTES)  # the default is `ulimit -s`, which Grid Engine sets to all the memory
    engine.keep_freed_memory()
    try:
        program(prog_name="tmpredict")
    except SystemExit as stop:
        if not isinstance(stop.code, int):
            raise
        return stop.code
    return 0
