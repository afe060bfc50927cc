"""Reservoirs joined at one junction, stated in one call."""

from __future__ import annotations  # so that help() shows the short names of types

from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

from hydrocourse.errors import InputError, checked_call, unknown
from hydrocourse.network.model import Network
from hydrocourse.network.validation import as_name
from hydrocourse.physics import GRAVITY
from hydrocourse.physics.laws import Law
from hydrocourse.physics.pumps import Curve, PumpCurve
from hydrocourse.physics.water import water_density
from hydrocourse.units import SI, Units

_OWNER = "hc.reservoirs"
PerPipe = Iterable[float | None] | float | None
Pumps = Mapping[Any, Curve | float | None] | Iterable[Curve | float | None]


@checked_call
def reservoirs(
    levels: Iterable[float],
    lengths: PerPipe = None,
    diameters: PerPipe = None,
    *,
    friction_factor: PerPipe = None,
    fanning_factor: PerPipe = None,
    roughness: PerPipe = None,
    resistances: PerPipe = None,
    exponent: PerPipe = None,
    minor_losses: PerPipe = 0.0,
    demand: float = 0.0,
    elevation: float = 0.0,
    pumps: Pumps | None = None,
    names: Iterable[str] | None = None,
    law: Law | None = None,
    gravity: float = GRAVITY,
    density: float = water_density(20),
    units: Units = SI,
) -> Network:
    """Reservoirs "1", "2", … at `levels` (m), each with a pipe of its own name to junction "J".

    So a flow is positive into the junction. A pipe's quantity is a list, or one value for all.
    `pumps` is a list, or a dict by name, of curves or constant heads (m) that drive water toward
    the junction. `demand` and `elevation` are the junction's. For a pump that drives water away,
    turn its pipe round: net.with_link("2", start="J", end="2").

    >>> reservoirs([100, 80, 50], resistances=[240, 1500, 2200])
    Network of 3 reservoirs, 1 junction, 3 pipes
    """
    heads = _listed(levels)
    if not heads:
        raise InputError(f"{_OWNER}: levels is {levels!r}. Give a list, such as [100, 80, 50].")
    count = len(heads)
    given = range(1, count + 1) if names is None else names
    own = [
        as_name(n) for n in _each("names", list(given) if isinstance(given, str) else given, count)
    ]
    columns = {
        "length": _each("lengths", lengths, count),
        "diameter": _each("diameters", diameters, count),
        "friction_factor": _each("friction_factor", friction_factor, count),
        "fanning_factor": _each("fanning_factor", fanning_factor, count),
        "roughness": _each("roughness", roughness, count),
        "resistance": _each("resistances", resistances, count),
        "exponent": _each("exponent", exponent, count),
        "minor_loss": _each("minor_losses", minor_losses, count),
        "pump": _curves(pumps, own),
    }
    net = Network(law, gravity, density=density, units=units)
    for name, head in zip(own, heads, strict=True):
        net.add_reservoir(name, head)
    net.add_junction("J", elevation, demand)
    for i, name in enumerate(own):
        net.add_pipe(name, name, "J", **{key: values[i] for key, values in columns.items()})
    return net


def _listed(given: object) -> list[Any] | None:
    is_list = isinstance(given, Iterable) and not isinstance(given, str | Mapping | set)
    return list(given) if is_list else None  # type: ignore[call-overload]


def _each(quantity: str, given: object, count: int) -> list[Any]:
    values = _listed(given)
    if values is not None and len(values) != count:
        raise InputError(
            f"{_OWNER}: there are {count} levels, but {quantity} has {len(values)}. "
            "Give one for each reservoir."
        )
    return values or [given] * count


def _curves(pumps: Pumps | None, names: list[str]) -> list[Curve | None]:
    if isinstance(pumps, Mapping):
        by_name = {str(name): pump for name, pump in pumps.items()}
        if strangers := [name for name in by_name if name not in names]:
            raise unknown("pipe", strangers[0], names, f"{_OWNER}, in pumps")
        pumps = [by_name.get(name) for name in names]
    elif pumps is not None and not isinstance(pumps, Iterable):
        raise InputError(f"{_OWNER}: say which pipe has the pump, as in pumps={{{names[0]!r}: …}}.")
    return [
        (PumpCurve(float(pump)) if pump else None) if isinstance(pump, Real) else pump
        for pump in _each("pumps", pumps, len(names))
    ]
