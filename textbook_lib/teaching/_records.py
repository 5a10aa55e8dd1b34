"""Answers as plain data, so that they can leave a student's kernel and be judged elsewhere.

Only JSON crosses over: no code or pickle of the student's is ever loaded by the grader. A function
crosses as the list of what it returned on the check's inputs.
"""

from collections.abc import Callable, Hashable, Mapping, Set
from typing import Any

import numpy as np

from textbook_lib._display import explain_error
from textbook_lib.homework._answers import floats

MOST_VALUES = 20_000  # Far more than any answer has.


def keep(answer: Any) -> tuple[Any, Any]:
    """A copy of `answer` as it stands now, and an equal answer to pass on to the check."""
    if isinstance(answer, list | tuple) and any(map(callable, answer)):
        kept, passed = zip(*map(keep, answer), strict=True)
        return list(kept), list(passed)
    if not callable(answer):
        return (plain := _plain(answer)), restore(plain)
    results: list[Any] = []

    def watched(*arguments: Any) -> Any:
        try:
            results.append(_plain(answer(*arguments)))
        except (Exception, SystemExit) as error:
            results.append({"error": explain_error(error)[:500]})
            raise
        return restore(results[-1])

    watched.__name__ = str(getattr(answer, "__name__", answer))[:200]
    return {"function": watched.__name__, "results": results}, watched


def _plain(value: Any, depth: int = 0) -> Any:
    if value is None or isinstance(value, bool):
        return value
    if value is ...:
        return {"blank": True}
    if isinstance(value, str):
        return str(value)[:200]
    if isinstance(value, list | tuple | Set | Mapping) and len(value) <= 100 and depth < 2:
        items = [_plain(item, depth + 1) for item in value]
        if isinstance(value, Mapping):
            return {"keys": items, "values": _plain([*value.values()], depth)}
        return {"set": items} if isinstance(value, Set) else items
    try:
        numbers, text = floats(value), ""
        if numbers is not None and numbers.size <= MOST_VALUES:
            shape = getattr(value, "shape", () if isinstance(value, int | float) else -1)
            return {"numbers": numbers.reshape(shape).tolist()}
        text = str(value)[:200]
    except Exception:
        text = ""
    return {"other": type(value).__name__, "text": text}


def restore(kept: Any) -> Any:
    """A stand-in for the answer, on which a check comes to the same verdict."""
    match kept:
        case list():
            return [restore(item) for item in kept]
        case {"blank": _}:
            return ...
        case {"numbers": numbers}:
            return np.array(numbers, dtype=float)[()]  # The index unwraps a lone number.
        case {"set": items}:
            return frozenset(map(_hashable, items))
        case {"keys": keys, "values": values}:
            return dict(zip(map(_hashable, keys), restore(values), strict=True))
        case {"function": name, "results": results}:
            return _replay(name, results)
        case {"error": message}:
            raise ValueError(message)
        case {"other": name, "text": text}:
            return type(name, (), {"__str__": lambda _: text})()
    return kept


def _hashable(kept: Any) -> Any:
    item = restore(kept)
    return item if isinstance(item, Hashable) else str(item)


def _replay(name: str, results: list[Any]) -> Callable[..., Any]:
    remaining = iter(results)

    def function(*_: Any) -> Any:
        return restore(next(remaining, {"error": "It was not tried on this input"}))

    function.__name__ = name
    return function
