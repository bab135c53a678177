"""Caches results on the energy that they come from, so all methods and temperatures share them."""

from collections.abc import Callable
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar

from qasmgen.model.energy import Energy

Rest = ParamSpec("Rest")
Result = TypeVar("Result")


def once_per_energy(
    function: Callable[Concatenate[Energy, Rest], Result],
) -> Callable[Concatenate[Energy, Rest], Result]:
    """Like `functools.cache`, but a result lives only as long as its energy does."""

    @wraps(function)
    def remembered(energy: Energy, /, *args: Rest.args, **named: Rest.kwargs) -> Result:
        results: dict[object, Result] = vars(energy).setdefault("_results", {})
        key = function.__module__, function.__name__, args, *named.items()
        if key not in results:
            results[key] = function(energy, *args, **named)
        return results[key]

    return remembered
