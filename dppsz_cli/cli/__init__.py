"""The command line: the only code that prints, exits or handles signals.

The commands import numpy and rich only when they run, which keeps `--help` instant.
"""

import gc
import os
import signal
from typing import NoReturn

import click

from dppsz_cli.cli import circuits, count, cubes, solve, verify, warmup
from dppsz_cli.cli.compatibility import SolvingByDefault
from dppsz_cli.cli.lab import analyze, bench, bound, frozen_tree, generate, trace
from dppsz_cli.cli.terminal.output import Signalled, complain, die_by, handle, leave
from dppsz_cli.errors import DppszError, OptionError, reason, require_posix
from dppsz_cli.version import VERSION

_ERROR, _USAGE = 1, 2
_LABORATORY = (trace, bound, analyze, frozen_tree, generate, bench)
_COMMANDS = (solve, count, verify, cubes, warmup, *_LABORATORY)


@click.group(
    cls=SolvingByDefault,
    commands=[circuits.cec, circuits.bmc, *(module.command for module in _COMMANDS)],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(VERSION, prog_name="dppsz", message="%(prog)s %(version)s")
def dppsz() -> None:
    """A SAT solver built on Liu's deterministic PPSZ.  Without a command, it solves: dppsz FILE"""


def main() -> NoReturn:
    _start(dppsz, "dppsz", _USAGE)


def main_as_minisat() -> NoReturn:
    from dppsz_cli.cli import minisat

    _start(minisat.command, "dppsz-minisat", _ERROR)


def _start(program: click.Command, name: str, usage_code: int) -> NoReturn:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # numpy would start one for each core
    gc.set_threshold(10**6)  # importing makes many objects and no garbage
    handle([signal.SIGINT], signal.SIG_DFL)
    leave(_run(program, name, usage_code))


def _run(program: click.Command, name: str, usage_code: int) -> int:
    try:
        require_posix()
        return int(program.main(prog_name=name, standalone_mode=False) or 0)
    except Signalled as signalled:
        die_by(signalled.number)
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return usage_code
    except click.UsageError as error:
        command = error.ctx.command_path if error.ctx else name
        return complain(f"{error.format_message()} (see '{command} --help')", usage_code)
    except OptionError as error:
        return complain(str(error), usage_code)
    except DppszError as error:
        return complain(str(error), _ERROR)
    except MemoryError:
        return complain("out of memory", _ERROR)
    except RuntimeError as error:
        if "can't start new thread" not in str(error):
            raise
        return complain("no more threads can be started; give fewer, or more memory", _ERROR)
    except OSError as error:
        return complain(reason(error), _ERROR)
