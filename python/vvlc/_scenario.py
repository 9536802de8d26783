"""Python values as the text of a scenario. JSON is YAML."""

import json
import os
import re
from collections.abc import Callable, Iterable, Mapping, Set
from typing import Any

import numpy as np

from ._errors import InputError
from ._native import Study

#: What JSON leaves as it is, but YAML refuses or takes for a line end.
_UNPRINTABLE = re.compile("[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]")
#: Far above any scenario's depth; it ends a dict that contains itself.
_MAX_DEPTH = 64


def settings(overrides: Mapping[str, Any] | None, **shorthands: int | None) -> list[tuple[str, Any]]:
    """The overrides, followed by those shorthands that are given."""
    if not isinstance(overrides, Mapping | None):
        raise TypeError("overrides are a dict of keys and values, such as {'actors.tx.speed': '50 km/h'}")
    return [*(overrides or {}).items(), *((key, value) for key, value in shorthands.items() if value is not None)]


def read(
    scenario: str | os.PathLike[str] | Mapping[str, Any],
    overrides: Iterable[tuple[str, Any]],
    on_check: Callable[[int, int], object] | None = None,
) -> Study:
    """Checks a scenario with all its runs. `on_check` hears how many are done, and of how many."""
    texts = [f"{key}={_text(value, key, indent=None)}" for key, value in overrides]
    if isinstance(scenario, Mapping):
        # One key to a line, since messages quote the line.
        return Study.from_text(_text(scenario, "scenario", indent=2), texts, {}, on_check)
    if isinstance(scenario, str | os.PathLike):
        return Study.from_file_or_scene(os.path.expanduser(scenario), texts, on_check)
    raise TypeError(f"a scenario is a path, the name of a scene or a dict, not {type(scenario).__name__}")


def _text(value: object, place: str, indent: int | None) -> str:
    text = json.dumps(_plain(value, place, 0), ensure_ascii=False, indent=indent)
    return _UNPRINTABLE.sub(lambda found: f"\\u{ord(found[0]):04x}", text)


def _plain(value: object, place: str, depth: int) -> object:
    """`value` in JSON's types."""
    if depth > _MAX_DEPTH:
        raise InputError(f"{place:.80}...: it is nested more than {_MAX_DEPTH} deep")
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, np.floating):
        # By its shortest digits, so that a float32 0.01 is a step of 10 ms.
        return float(str(value))
    # NumPy counts a timedelta64 as an integer, whose nanoseconds would pass for seconds.
    if isinstance(value, np.integer | np.bool_) and not isinstance(value, np.timedelta64):
        return value.item()
    if isinstance(value, os.PathLike):
        return os.path.abspath(os.path.expanduser(value))
    if isinstance(value, Mapping):
        return {str(key): _plain(item, f"{place}.{key}", depth + 1) for key, item in value.items()}
    # A quantity with a unit of its own (pint, astropy) would lose it as an array.
    has_unit = hasattr(type(value), "units") or hasattr(type(value), "unit")
    if not has_unit and not isinstance(value, np.generic | bytes | Set):
        items = np.asarray(value)[()] if hasattr(value, "__array__") else value
        if items is not value and np.isscalar(items):
            return _plain(items, place, depth + 1)
        if isinstance(items, Iterable):
            return [_plain(item, f"{place}[{index}]", depth + 1) for index, item in enumerate(items)]
    raise TypeError(
        f"{place}: a scenario cannot hold a {type(value).__name__}; "
        "use numbers, text such as '50 km/h', paths, lists and dicts"
    )
