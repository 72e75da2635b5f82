"""The entry point: pick the command, and turn its failures into one message and an exit status."""

from __future__ import annotations

import atexit
import gc
import logging
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module

from evo_wh._base.errors import InputError, OperatorError, WorkerError
from evo_wh._base.interrupts import careful
from evo_wh._base.words import choices
from evo_wh._cli.commands import COMMANDS
from evo_wh._cli.terminal import Messages, complain

_HELP = """usage: evo-wh COMMAND ...

Evolutionary planning for warehouses.

{commands}

evo-wh COMMAND --help says more, and evo-wh solve PROBLEM --help lists a problem's options.
evo-wh --version gives the version."""


def main(arguments: Sequence[str] | None = None) -> int:
    if arguments is None:  # the process ends with the command
        atexit.register(_spare_the_last_collection)
    log, handler = logging.getLogger("evo_wh"), Messages()
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    on_termination = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with careful():
            status = _dispatch(list(sys.argv[1:] if arguments is None else arguments))
        sys.stdout.flush()
        return status
    except InputError as error:
        complain(f"evo-wh: {error}")
        return 2
    except (OperatorError, WorkerError) as error:
        complain(f"evo-wh: {error}")
        return 1
    except MemoryError:
        complain("evo-wh: there is not enough memory. Plan fewer orders at once, or lower the population.")
        return 1
    except KeyboardInterrupt:
        complain("evo-wh: interrupted.")
        return 130
    except BrokenPipeError:  # the reader has seen enough, as with `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    finally:
        signal.signal(signal.SIGTERM, on_termination)
        log.removeHandler(handler)


def _spare_the_last_collection() -> None:
    """Python would take over a second to free numba's objects. A plug-in may count on that to close its files."""
    sources = sys.modules.get("evo_wh._base.sources")
    if sources is not None and not sources.known:
        gc.freeze()


def _dispatch(arguments: list[str]) -> int:
    command = arguments[0] if arguments else "--help"
    if command in ("-h", "--help", "help"):
        print(_HELP.format(commands="\n".join(f"  {name:<11}{text}" for name, text in COMMANDS.items())))
        return 0
    if command == "--version":
        print("evo-wh", import_module("evo_wh").__version__)
        return 0
    if command not in COMMANDS:
        raise InputError(f"There is no command '{command}'. {choices(command, COMMANDS)}")
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):  # idle threads would spin on a worker's core
        os.environ.setdefault(name, "1")
    return int(import_module(f"evo_wh._cli.{command}").run(arguments[1:]))
