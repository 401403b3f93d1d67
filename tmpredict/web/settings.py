"""How a server was started, the limits of a request, and the refusal of one."""

from typing import NamedTuple

from tmpredict.families.options import FamilyOptions

# docs/reference/serve.md states these.
BODY_BYTES = 2_000_000
PROTEINS = 500
RESIDUES = 200_000
CONSTRAINTS = 1_000
REQUESTS = 32  # that are being read, waiting or being answered
CONNECTIONS = 256
SECONDS = 30  # the default of --time-limit


class Settings(NamedTuple):
    model: str  # a name or a path, as it was typed
    families: FamilyOptions
    workers: int
    seconds: float
    hosts: tuple[str, ...]  # names beside those of loopback


class RefusalError(Exception):
    """Its message is for the client."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(status, message)
        self.status, self.message = status, message


def out_of_time(seconds: float) -> RefusalError:
    return RefusalError(
        504,
        f"there is no answer within the limit of {seconds:g} s. Send fewer proteins or constraints, "
        "or use the command line",
    )
