"""`tmpredict serve`."""

import ipaddress
from collections.abc import Sequence

import click

from tmpredict.cli.messages import warn
from tmpredict.cli.options import family_options, model_option
from tmpredict.errors import UsageError, require_extra
from tmpredict.families.options import FamilyOptions
from tmpredict.model.loading import untrained_warning
from tmpredict.pipeline.streaming import default_threads
from tmpredict.web.settings import SECONDS, Settings

_MOST_WORKERS = 4  # by default: each holds the model and its families


@click.command()
@model_option
@family_options
@click.option(
    "--host", default="127.0.0.1", show_default=True, metavar="ADDRESS", help="Listen on this address."
)
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=8765,
    show_default=True,
    metavar="N",
    help="Listen on this port; 0 takes a free one.",
)
@click.option(
    "--allow-host",
    "allowed",
    multiple=True,
    metavar="NAME",
    help="Also answer to this name of the machine. May be repeated.",
)
@click.option(
    "-j",
    "--workers",
    type=click.IntRange(1, 32),
    metavar="N",
    help=f"Requests that are worked on at once.  [default: the cores, up to {_MOST_WORKERS}]",
)
@click.option(
    "--time-limit",
    type=click.IntRange(1, 3600),
    default=SECONDS,
    show_default=True,
    metavar="SECONDS",
    help="A request that takes longer is stopped.",
)
def command(
    model: str,
    libraries: Sequence[str],
    no_families: bool,
    search: str,
    host: str,
    port: int,
    allowed: Sequence[str],
    workers: int | None,
    time_limit: int,
) -> None:
    """Try constraints on a page in your browser.

    Paste sequences, click a residue to say where an experiment found it, and see the topology change. The
    page works offline, and nothing is stored. Programs can send JSON to /api/predict.

    \b
    Examples:
      tmpredict serve
      tmpredict serve --families lab.families --port 9000
    """
    for module in "starlette", "uvicorn":
        require_extra("web", module, "tmpredict serve")
    from tmpredict.web.answers import own_predictor
    from tmpredict.web.guards import host_name
    from tmpredict.web.server import listen, serve

    hosts = [host.lower()]
    for name in allowed:
        if not (found := host_name(name)):
            raise UsageError(f"--allow-host: {name!r} is not the name of a host, such as lab.example.org")
        hosts.append(found)
    families = FamilyOptions(tuple(libraries), no_families, search)
    workers = workers or min(default_threads(), _MOST_WORKERS)
    settings = Settings(model, families, workers, time_limit, tuple(hosts))
    predictor = own_predictor(settings)
    if warning := untrained_warning(model, predictor.model):
        warn(warning)
    with listen(host, port) as listener:
        address = ipaddress.ip_address(listener.getsockname()[0])
        if not address.is_loopback:
            warn("whoever can reach this machine can use the server: it has no password and no encryption")
        name = "localhost" if address.is_unspecified else str(address)
        url = f"http://{f'[{name}]' if ':' in name else name}:{listener.getsockname()[1]}/"
        serve(
            settings,
            predictor,
            listener,
            lambda: click.echo(f"Open {url} in a browser. Ctrl-C stops the server."),
        )
