"""`sweep`: families × sizes × seeds × methods."""

import inspect
import re
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from itertools import islice, product
from typing import Any, TypeVar

import rotasquare.families
from rotasquare.engines.budget import available_cores
from rotasquare.model.checks import several, whole_number
from rotasquare.model.display import need_matplotlib
from rotasquare.model.errors import InputError, one_of
from rotasquare.model.options import METHODS, Options
from rotasquare.model.problem import Problem
from rotasquare.model.words import counted, listed
from rotasquare.reports.files import PathLike, check_output, write_atomically
from rotasquare.sweeps.plot import FORMATS, drawn
from rotasquare.sweeps.runner import Run, fill_table
from rotasquare.sweeps.table import Row

Family = Callable[..., Problem]
Method = Callable[[Problem, int], Mapping[str, object]]
Size = int | str | tuple[int, ...]
_Thing = TypeVar("_Thing")

MOST_RUNS = 1_000_000


def sweep(
    families: str | Family | Iterable[str | Family],
    *,
    sizes: Size | Iterable[Size],
    seeds: int | Iterable[int] = 1,
    methods: str | Method | Iterable[str | Method] = "auto",
    table: PathLike | None = None,
    plot: PathLike | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    on_row: Callable[[Row, int, int], object] | None = None,
    objective: str = "utilitarian",
    complete: bool = True,
    require: Iterable[str] | str = (),
    time_limit: float = 10,
    effort: int | None = None,
    threads: int = 1,
) -> list[Row]:
    """Runs every family at every size and seed with every method, and returns a row for each run.

    A run that raises or crashes gives a row with the status `failed`. The options from `objective` on are
    those of `solve`.

    Args:
        families: names from `rotasquare.families`, or functions of the sizes and `seed` that give a problem.
        sizes: each a number, or several in a text such as `"600x30x4"`, for a family's first arguments.
        seeds: how many, counted from 0, or which. A seed draws both the problem and the solver's lottery.
        methods: those of `solve`, or functions of the problem and the seed that give a dict of columns.
        table: a CSV file that gets each row as it comes. Runs that it already holds are not repeated.
        plot: a PNG, SVG or PDF file for quality and time against size. It needs Matplotlib.
        jobs: how many runs to make at once on this machine; by default, as many as fill its cores.
        scheduler: the address of a Dask scheduler, whose workers then make the runs.
        on_row: called with each new row, the number of runs done, and their total.

    Examples:
        >>> rows = rs.sweep("uniform", sizes=[3, 4], methods="enumerate", jobs=1)
        >>> [(row["size"], row["status"]) for row in rows]
        [(3, 'optimal'), (4, 'optimal')]
    """
    options = Options(
        objective=objective,
        complete=complete,
        require=require,  # type: ignore[arg-type]  # Options tidies it
        time_limit=time_limit,
        effort=effort,
        threads=threads,
    )
    settings = {
        name: getattr(options, name)
        for name in ("objective", "complete", "require", "time_limit", "effort", "threads")
    }
    runs = _runs(families, sizes, seeds, methods, settings)
    at_once = max(available_cores() // threads, 1) if jobs is None else whole_number("jobs", jobs, least=1)
    path = None if table is None else check_output(table, [".csv"])
    image = None if plot is None else check_output(plot, FORMATS)
    if image:
        need_matplotlib()
    rows = fill_table(runs, path, jobs=at_once, scheduler=scheduler, on_row=on_row or (lambda *_: None))
    if image:
        write_atomically(image, drawn(rows, image.suffix.lower()))
    return rows


def _runs(families: Any, sizes: Any, seeds: Any, methods: Any, settings: dict[str, Any]) -> list[Run]:
    builders = _named("family", families, rotasquare.families.__all__, partial(getattr, rotasquare.families))
    solvers = _named("method", methods, METHODS, lambda name: partial(_solved, method=name, **settings))
    shapes = list(dict.fromkeys(map(_size, _several("size", sizes))))
    if not isinstance(seeds, Iterable):
        seeds = range(whole_number("seeds", seeds, least=1))
    seeds = _several("seed", seeds)
    if len(builders) * len(shapes) * len(seeds) * len(solvers) > MOST_RUNS:
        raise InputError(f"A sweep makes at most {MOST_RUNS:,} runs.")
    seeds = dict.fromkeys(whole_number("A seed", seed, least=0) for seed in seeds)
    for (name, build), shape in product(builders.items(), shapes):
        _check_fit(name, build, shape)
    shared = settings | {"require": " ".join(sorted(settings["require"]))}
    return [
        Run(
            {"family": family, "size": "x".join(map(str, shape)), "seed": seed, "method": method, **shared},
            partial(_measured, builders[family], shape, seed, solvers[method]),
        )
        for family, shape, seed, method in product(builders, shapes, seeds, solvers)
    ]


def _several(noun: str, given: Any) -> list[Any]:
    """One thing or many, as a list. An endless one is cut just past the limit."""
    if not (things := list(islice(several(given), MOST_RUNS + 1))):
        raise InputError(f"A sweep needs at least one {noun}.")
    return things


def _named(
    noun: str, given: Any, known: Iterable[str], look_up: Callable[[str], _Thing]
) -> dict[str, _Thing]:
    """Things given by name or as functions, under the names that their rows get."""
    named: dict[str, _Thing] = {}
    for thing in dict.fromkeys(_several(noun, given)):
        name = getattr(thing, "__name__", "") if callable(thing) else one_of(noun, thing, list(known))
        if not name.isidentifier() and callable(thing):
            raise InputError(f"A {noun} needs a name for its rows, so define it with def.")
        if name in named:
            raise InputError(f'The {noun} "{name}" is given twice.')
        named[name] = thing if callable(thing) else look_up(name)
    return named


def _size(given: object) -> tuple[int, ...]:
    text = "x".join(map(str, given)) if isinstance(given, tuple | list) else str(given)
    if not re.fullmatch(r"\d{1,9}( *[x×] *\d{1,9})*", text.strip().lower()):
        raise InputError(f'A size is a whole number, or several as in 600x30x4; not "{text}".')
    return tuple(map(int, re.findall(r"\d+", text)))


def _check_fit(name: str, build: Family, shape: tuple[int, ...]) -> None:
    signature = inspect.signature(build)
    try:
        signature.bind(*shape, seed=0)
    except TypeError:
        takes = listed(list(signature.parameters))
        raise InputError(
            f'The family "{name}" cannot take {counted(len(shape), "size")} and a seed: it takes {takes}.'
        ) from None


def _measured(build: Family, shape: tuple[int, ...], seed: int, method: Method) -> Row:
    problem = build(*shape, seed=seed)
    sizes = dict(zip(("agents", "items", "rounds"), problem.values.shape, strict=True))
    return {**sizes, **method(problem, seed), "version": rotasquare.__version__, "error": None}


def _solved(problem: Problem, seed: int, **options: Any) -> Row:
    from rotasquare.planning.solve import solve

    result = solve(problem, seed=seed, **options)
    return {
        **{name: getattr(result, name) for name in ("status", "value", "bound", "gap")},
        "worst_off": min(result.utilities.values(), default=None),
        "seconds": round(result.seconds, 4),
        "found_by": result.method,
    }
