"""A method's working as a hand table, in the units of a hand calculation."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hydrocourse.network import Network
from hydrocourse.units import headed

SUM = "Σ"
# A symbol, its quantity (for an R, the n of h = R Qⁿ; "" if it has none), and its values in SI.
Column = tuple[str, str | float, ArrayLike]


def hand_table(net: Network, index: pd.Index, *columns: Column) -> pd.DataFrame:
    units = net.units.by_hand
    head, flow = units.size("head"), units.size("flow")
    known = {
        name: (getattr(units, name), units.size(name)) for name in ("head", "flow", "pressure")
    }
    known |= {
        "": ("", 1.0),
        "h'": (units.head and f"{units.head} per {units.flow}", head / flow),
        "1/h'": (units.head and f"{units.flow} per {units.head}", flow / head),
        "Q/h": (units.head and f"{units.head}²/s", flow / head),
    }
    table = {}
    for symbol, kind, values in columns:
        if isinstance(kind, str):
            unit, size = known[kind]
        else:
            unit, size = units.resistance(kind), resistance_unit(net, kind)
        table[headed(symbol, unit)] = np.ravel(values) / size
    return pd.DataFrame(table, index)


def resistance_unit(net: Network, exponent: Any) -> Any:
    """The size in SI of the unit of R in h = R Qⁿ."""
    return net.units.by_hand.size("head") / net.units.by_hand.size("flow") ** exponent


def by_trial(count: int) -> pd.Index:
    return pd.RangeIndex(1, count + 1, name="Trial")


def by_pipe(count: int, kind: str, pipes: Mapping[str, Sequence[str]]) -> pd.MultiIndex:
    """In each trial, a row for each of the `pipes` of each loop or junction, and one for sums."""
    owners = [name for name, own in pipes.items() for _ in (*own, SUM)]
    levels: list[Any] = [
        np.repeat(by_trial(count), len(owners)),
        # As a category they keep their order, so that pandas can pick one out without a warning.
        pd.CategoricalIndex(owners * count, list(pipes)),
        pd.Index([pipe for own in pipes.values() for pipe in (*own, SUM)] * count),
    ]
    return pd.MultiIndex.from_arrays(levels, names=["Trial", kind, "Pipe"])
