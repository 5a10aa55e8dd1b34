"""What the zeros of a history mean: not yet on sale, closed, or selling only now and then."""

import numpy as np

INTERMITTENT = 0.25  # Of open periods with no sale. Syntetos, Boylan and Croston's cut-off.
RECENT = 8  # Seasons that decide whether a period of the season is closed.


def first_on_sale(demand: np.ndarray) -> int:
    """Where a history begins, if it opens with more zeros than its later sales could explain."""
    if len(demand) == 0 or demand[0] != 0 or not demand.any():
        return 0
    sales = np.flatnonzero(demand)
    wait, longest_pause = int(sales[0]), np.diff(sales).max(initial=1) - 1
    by_chance = (1 - wait / len(demand)) ** len(sales)  # That every sale falls after the wait.
    return wait if len(sales) > 2 and wait > 2 * longest_pause + 1 and by_chance < 0.01 else 0


def closed_periods(demand: np.ndarray, length: int) -> np.ndarray:
    """Which of the next `length` periods never sell, though the others do too often for chance."""
    seasons = min(len(demand) // length, RECENT)
    if length == 1 or seasons < 2 or demand.all():
        return np.zeros(length, bool)
    idle = demand[-seasons * length :].reshape(seasons, length) == 0
    closed = idle.all(axis=0)
    idle_when_open = (idle[:, ~closed].sum() + 0.5) / (idle[:, ~closed].size + 1)
    return closed & (length * idle_when_open**seasons < 0.05)


def is_intermittent(demand: np.ndarray, length: int) -> bool:
    """Whether many of the open periods have no sale, and that is not a thing of the past."""
    if demand.all() or demand.min() < 0:
        return False
    closed = closed_periods(demand, length)[np.arange(-len(demand), 0) % length]
    idle = demand[~closed] == 0
    if (share := idle.sum() / max(len(idle), 1)) <= INTERMITTENT:
        return False
    sales_in_a_row = idle[::-1].argmax()
    return bool((1 - share) ** sales_in_a_row > 1e-4)
