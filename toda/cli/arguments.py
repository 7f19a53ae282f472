"""The options of the command line, and how their values are read."""

import argparse
import re
from collections.abc import Sequence
from fractions import Fraction
from typing import NoReturn

from toda import __version__, checks
from toda.deformations.regions import Region
from toda.errors import TodaError
from toda.initial import PRESETS
from toda.initial.refusal import quoted
from toda.perturbation.potential import TODA

# Keyword arguments of toda.solve -> (type, help)
OVERRIDES = {
    "lens_angle": (float, "the angle between a lens and the unit circle, in degrees"),
    "lens_width": (float, "the greatest depth of a lens, in -log|z|"),
    "radius": (float, "of the circles, as a multiple of the automatic radius"),
    "nodes_per_piece": (int, "a fixed number of nodes, with no refinement"),
    "truncation": (float, "drop contour where |J - I| is below this (default: tol/1000)"),
    "shape": (str, "contours drawn by hand, such as 'mp:0.2,0.3,1,0.4;radii:1.5'"),
    "x": (float, "for a step, the turning point of its g-function"),
}
CONSTANTS = ("c0", "c1", "c2", "c3")

_EXAMPLES = """examples:
  toda scatter --preset two-solitons
  toda solve --a "1/2 - exp(-n^2)/4" --b "sech(n)/10" -n -11 -t 30
  toda profile --file initial.csv -n -200:200 -t 100 -o profile.csv
  toda evolution --q "exp(-n^2/9)" -n -60:60 -t 0:50:0.5 -o evolution.csv"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise TodaError(f"{message} (see {self.prog} --help)")


def parse(argv: Sequence[str]) -> argparse.Namespace:
    return _parser().parse_args(_attach_negatives(argv))


def _attach_negatives(argv: Sequence[str]) -> list[str]:
    """Join an option to a value such as -50:50 or -sech(n), which argparse takes for an option."""
    words: list[str] = []
    for word in argv:
        wanted = words and re.fullmatch(
            r"-[nt]|--(?!help|version|strict|mechanical)[a-z0-9-]+", words[-1]
        )
        takes_text = words and words[-1] in ("--a", "--b", "--q", "--p", "--potential", "--columns")
        if wanted and re.match(r"-[^-]" if takes_text else r"-[0-9.]", word):
            words[-1] += f"={word}"
        else:
            words.append(word)
    return words


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="toda",
        description="Solve the Toda lattice by numerical inverse scattering.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"toda {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    scatter, solve, profile, evolution, perturbed = (
        commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        for name, text in (
            (
                "scatter",
                "Eigenvalues, norming constants, energies, and R and T on the unit circle.",
            ),
            ("solve", "a and b at one site and time."),
            ("profile", "a and b at many sites and one time."),
            ("evolution", "a and b at many sites and many times."),
            ("perturbed", "The lattice and its eigenvalues under another potential, by stepping."),
        )
    )
    for command in (scatter, solve, profile, evolution, perturbed):
        _add_data_and_output(command)
    scatter.add_argument(
        "--circle",
        type=int,
        metavar="COUNT",
        help="R and T at this many points of the upper circle",
    )
    solve.add_argument("-n", "--n", type=_site, required=True, help="the site")
    for command in (profile, evolution):
        _add_sites_and_workers(command)
    for command in (solve, profile):
        command.add_argument("-t", "--t", type=_real, required=True, help="the time")
    for command in (evolution, perturbed):
        command.add_argument(
            "-t",
            "--t",
            type=_times,
            required=True,
            metavar="TIMES",
            help="FIRST:LAST:STEP with both ends, or several times joined by commas",
        )
    _add_perturbation(perturbed)
    for command in (solve, profile, evolution):
        _add_solving(command)
    _add_overrides(solve)
    return parser


def _add_sites_and_workers(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "-n",
        "--n",
        type=_ranges,
        metavar="SITES",
        help="FIRST:LAST with both ends, FIRST:LAST:STEP, or several joined by commas "
        "(default: every site that is disturbed)",
    )
    where = command.add_mutually_exclusive_group()
    where.add_argument(
        "--workers", type=int, metavar="COUNT", help="processes (default: all cores for a long job)"
    )
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")


def _add_perturbation(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--potential", default=TODA, metavar="FORMULA", help=f"V, in r (default: {TODA})"
    )
    command.add_argument(
        "-n", "--n", type=_ranges, metavar="SITES", help="a and b too, at sites such as -50:50"
    )
    command.add_argument(
        "--strict", action="store_true", help="exit with status 3 if the error may exceed 1e-6"
    )


def _add_solving(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--tol", type=_real, default=1e-10, help="the absolute tolerance (default: 1e-10)"
    )
    command.add_argument(
        "--method",
        choices=("auto", "inverse-scattering"),
        default="auto",
        help="auto (the default) steps in time where inverse scattering cannot meet the tolerance",
    )
    command.add_argument(
        "--strict", action="store_true", help="exit with status 3 if the tolerance is missed"
    )
    command.add_argument(
        "--mechanical",
        action="store_true",
        help="add the columns displacement (the stretch q(n+1) - q(n)), momentum, and shift "
        "(how far the mass has moved)",
    )


def _add_data_and_output(command: argparse.ArgumentParser) -> None:
    data = command.add_argument_group("initial data (a preset, formulas or a file)")
    data.add_argument("--preset", metavar="NAME", help=", ".join(PRESETS))
    data.add_argument("--a", metavar="FORMULA", help="a at t = 0, in n (default: 1/2)")
    data.add_argument("--b", metavar="FORMULA", help="b at t = 0, in n (default: 0)")
    data.add_argument("--q", metavar="FORMULA", help="or the positions at t = 0 (default: 0)")
    data.add_argument("--p", metavar="FORMULA", help="and the momenta (default: 0)")
    data.add_argument(
        "--file",
        metavar="PATH",
        help="CSV, text, JSON, .npy, .npz, .mat or .xlsx; - for standard input",
    )
    data.add_argument(
        "--columns",
        metavar="NAMES",
        help="what the file's columns are, from n, a, b, q, stretch and p: each in order, as in "
        "n,_,stretch,p where _ skips one, or by title, as in n=site,p=vel",
    )
    data.add_argument(
        "--amplitude",
        type=_real,
        default=1.0,
        help="multiplies the distance from the background (default: 1)",
    )
    output = command.add_argument_group("output")
    output.add_argument("-o", "--output", metavar="PATH", help="a file instead of standard output")
    output.add_argument(
        "--format",
        type=str.lower,
        choices=("table", "csv", "json"),
        help="default: a table, or for a file CSV unless its name ends in .json",
    )


def _add_overrides(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("overrides of the automatic choices")
    group.add_argument(
        "--region",
        choices=[region.value for region in Region],
        metavar="NAME",
        help=f"force a deformation: {', '.join(Region)}",
    )
    for name in CONSTANTS:
        group.add_argument(f"--{name}", type=_real, metavar="X", help="a region constant")
    for name, (kind, text) in OVERRIDES.items():
        group.add_argument(f"--{name.replace('_', '-')}", type=kind, metavar="X", help=text)


def _real(text: str) -> float:
    try:
        return float(text.replace("−", "-"))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{quoted(text)} is not a number") from None


def _site(text: str) -> int:
    try:
        return checks.site(_real(text))
    except TodaError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _time(text: str) -> Fraction:
    """A time as the decimal that was typed, so that three steps of 0.1 end at 0.3."""
    try:
        return Fraction(repr(checks.time(_real(text))))
    except TodaError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _times(text: str) -> list[float]:
    times: list[float] = []
    for part in text.split(","):
        if re.match(r"0[0-9]", part):
            raise argparse.ArgumentTypeError("write times without thousands separators")
        numbers = [_time(word) for word in part.split(":")]
        if len(numbers) not in (1, 3):
            raise argparse.ArgumentTypeError(f"{quoted(part)} is not a time or FIRST:LAST:STEP")
        if len(numbers) == 1:
            numbers = [numbers[0], numbers[0], Fraction(1)]
        first, last, step = numbers
        if step == 0 or (last - first) * step < 0:
            raise argparse.ArgumentTypeError(f"the steps of {quoted(part)} do not lead to its end")
        if abs(step) > abs(last - first) > 0:
            raise argparse.ArgumentTypeError(
                f"{quoted(part)} steps past its end; the step comes last"
            )
        count = (last - first) // step + 1
        if len(times) + count > checks.MAX_TIMES:
            raise argparse.ArgumentTypeError(f"the limit is {checks.MAX_TIMES:,} times")
        times += [float(first + k * step) for k in range(count)]
    return times


def _ranges(text: str) -> list[range]:
    ranges = []
    for part in text.split(","):
        if re.fullmatch(r"0[0-9]+", re.split(r"[:.]", part)[0]):
            raise argparse.ArgumentTypeError("write sites without thousands separators")
        numbers = [_site(word) for word in re.split(r":|\.\.", part)]
        if len(numbers) > 3:
            raise argparse.ArgumentTypeError(f"{quoted(part)} is not FIRST:LAST or FIRST:LAST:STEP")
        first = numbers[0]
        last = numbers[1] if len(numbers) > 1 else first
        step = numbers[2] if len(numbers) == 3 else 1
        if step == 0 or (last - first) * step < 0:
            raise argparse.ArgumentTypeError(f"steps of {step} do not lead from {first} to {last}")
        ranges.append(range(first, last + (1 if step > 0 else -1), step))
    return ranges
