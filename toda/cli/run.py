"""Run a command, and turn every way of failing into one line and an exit status."""

import os
import signal
import sys
import threading
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from toda import export
from toda.cli import arguments, commands, console, output
from toda.cli.console import say
from toda.errors import TodaError

_FAILED, _REFUSED, _INACCURATE, _INTERRUPTED, _PIPE_CLOSED = 1, 2, 3, 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    """The `toda` command. Returns its exit status."""
    with console.attached():
        return _guarded(sys.argv[1:] if argv is None else argv)


def _guarded(argv: Sequence[str]) -> int:
    try:
        with _terminate_as_interrupt():
            return _run(arguments.parse(argv))
    except TodaError as error:
        say(f"error: {error}")
        return _REFUSED
    except KeyboardInterrupt:
        say("interrupted")
        return _INTERRUPTED
    except BrokenPipeError:  # as under `| head`; keep Python from flushing into it again at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED
    except Exception as error:
        say(f"error: {type(error).__name__}: {error}")
        return _FAILED


def _run(args: Namespace) -> int:
    path = None if args.output in (None, "-", "/dev/stdout") else Path(args.output).expanduser()
    form = args.format or ("table" if path is None else "csv")
    data = commands.initial_data(args)
    if path is not None:
        export.check_writable(path)
        if args.file and path.resolve() == Path(args.file).expanduser().resolve():
            raise TodaError(f"{path} is the initial data; write to another file")
        if path.suffix.lower() == ".json":
            form = args.format or "json"

    report: output.Report = getattr(commands, args.command)(data, args)

    if (report.interruption or report.failure) and path is not None:
        path = output.unused(path)
    if path is None:
        sys.stdout.writelines(report.lines(form))
        sys.stdout.flush()
    else:
        export.write(report.lines(form), path)
    if report.note:
        say(f"note: {report.note}")
    if report.warning:
        say(f"warning: {report.warning}")
    if report.interruption or report.failure:
        cause = report.interruption or f"error: {report.failure}"
        say(cause + (f"; the finished rows are in {path}" if path else ""))
        return _INTERRUPTED if report.interruption else _REFUSED
    return _INACCURATE if report.warning and args.strict else 0


@contextmanager
def _terminate_as_interrupt() -> Iterator[None]:
    """Let `kill` or a batch system's time limit save the finished rows, as Ctrl-C does."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)
