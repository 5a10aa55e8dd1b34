"""Each distinct cell is parsed once, and remembered only while its file is being read."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any, TypeVar

Result = TypeVar("Result")
_CACHES: list[Any] = []


def remembered(parse: Callable[..., Result]) -> Callable[..., Result]:
    _CACHES.append(cached := lru_cache(2**17, typed=True)(parse))
    return cached


@contextmanager
def forgetting() -> Iterator[None]:
    try:
        yield
    finally:
        for cached in _CACHES:
            cached.cache_clear()
