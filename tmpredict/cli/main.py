"""The `tmpredict` program: finds the command, and turns every failure into a message and an exit status."""

import gc
import os
import signal
import sys
from contextlib import suppress
from importlib import import_module
from typing import Any, NoReturn

import click

from tmpredict import __version__
from tmpredict._core import engine
from tmpredict.cli.commands import COMMANDS
from tmpredict.errors import TmpredictError, unknown_name

INTERRUPTED = 130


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


def _fail(message: str, status: int = 1) -> NoReturn:
    from tmpredict.cli.messages import tell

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
    for number in signal.SIGTERM, signal.SIGHUP:
        if signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, signal.default_int_handler)  # clean up, as for Ctrl-C
    # Our threads are above BLAS, whose own would only slow the start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000)  # imports and records make many objects and no cycles
    sys.setswitchinterval(0.001)  # a thread that leaves the core should not wait long for the GIL
    try:
        engine.keep_freed_memory()
        program(prog_name="tmpredict")
    except SystemExit as stop:
        if not isinstance(stop.code, int):
            raise
        status = stop.code
    except KeyboardInterrupt:
        status = INTERRUPTED
    # After an interrupt, a reader that has stalled must not hold the process.
    for stream in () if status == INTERRUPTED else (sys.stdout, sys.stderr):
        with suppress(OSError, ValueError, AttributeError):
            stream.flush()
    os._exit(status)  # a worker may be deep in the core, or a reader waiting on a pipe
