"""A signal stops the program as Ctrl-C does, even if the code that it meets swallows the exception."""

import os
import signal
import sys
import time
from types import FrameType
from typing import NoReturn

from tmpredict.files.output import abandon_outputs

INTERRUPTED = 130
_INTERRUPTS = ("SIGINT", "SIGTERM", "SIGHUP")
# Schedulers send these at a limit, and workflow managers know them by the status of the process.
_LIMITS = ("SIGXCPU", "SIGUSR1", "SIGUSR2", "SIGALRM", "SIGVTALRM", "SIGPROF", "SIGPWR")
_REPEAT_SECONDS = 0.1
_CLEAN_UP_SECONDS = 5

_first: signal.Signals | None = None
_deadline = 0.0


def stop_on_signals() -> None:
    for name in (*_INTERRUPTS, *_LIMITS):
        number = getattr(signal, name, None)
        # One that nohup ignores, or that a profiler handles, is left so.
        if number and signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler):
            signal.signal(number, _stop)


def exit_if_stopped() -> None:
    if _first:
        _exit(_first)


def _stop(number: int, _: FrameType | None) -> None:
    global _first, _deadline
    if _first is None:
        _first, _deadline = signal.Signals(number), time.monotonic() + _CLEAN_UP_SECONDS
        abandon_outputs()
        # Python drops an exception in a finaliser, and every import runs some. So it is raised again.
        sys.unraisablehook = lambda _: None
        signal.signal(signal.SIGALRM, _stop)
        signal.setitimer(signal.ITIMER_REAL, _REPEAT_SECONDS, _REPEAT_SECONDS)
    elif time.monotonic() > _deadline:
        _exit(_first)
    elif _is_cleaning_up():
        return
    raise KeyboardInterrupt


def _is_cleaning_up() -> bool:
    error = sys.exception()
    while error is not None and not isinstance(error, KeyboardInterrupt | GeneratorExit):
        error = error.__context__
    return error is not None


def _exit(cause: signal.Signals) -> NoReturn:
    """Nothing is flushed: a reader that has stalled must not hold the process."""
    signal.setitimer(signal.ITIMER_REAL, 0)
    if cause.name in _INTERRUPTS:
        os._exit(INTERRUPTED)
    signal.signal(cause, signal.SIG_DFL)
    signal.raise_signal(cause)
    os._exit(128 + cause)  # the first process of a container outlives its own signal
