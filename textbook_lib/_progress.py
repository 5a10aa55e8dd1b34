"""Show how far a long job has come."""

import sys
import time

PATIENCE = 3  # Seconds before anything is shown, so that a short job prints nothing.


class Progress:
    """A line such as "Forecast 512 of 3,000 series", rewritten in place on standard error."""

    def __init__(self, verb: str, total: int) -> None:
        self._verb, self._total, self._done = verb, total, 0
        self._due, self._shown = time.monotonic() + PATIENCE, False

    def advance(self, count: int) -> None:
        self._done += count
        finished = self._done >= self._total
        if time.monotonic() > self._due or (finished and self._shown):
            self._due, self._shown = time.monotonic() + 0.5, True
            line = f"\r{self._verb} {self._done:,} of {self._total:,} series"
            print(line, end="\n" * finished, file=sys.stderr, flush=True)
