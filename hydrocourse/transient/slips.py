"""Warnings of values that are out of scale with the network, as after a slip of units."""

from collections.abc import Iterator

import numpy as np

from hydrocourse.network.elements import Pipe
from hydrocourse.physics.laws import area
from hydrocourse.physics.water import ATMOSPHERE
from hydrocourse.transient.devices import AirVessel
from hydrocourse.transient.model import Model

_FASTEST = 15.0  # m/s
_LONGEST_RUN_DOWN = 300.0  # s


def slips(model: Model) -> Iterator[str]:
    yield from _vapour_head(model)
    yield from _demands(model)
    yield from _run_downs(model)
    yield from _devices(model)


def _vapour_head(model: Model) -> Iterator[str]:
    vacuum = -ATMOSPHERE / (model.net.density * model.net.gravity)
    if not 1.1 * vacuum < model.vapour_head < 0.15 * vacuum:
        yield (
            f"vapour_head is {model.vapour_head:g} m, and a perfect vacuum is {vacuum:.1f} m. Give "
            "it in metres, not in kPa, bar or feet: about −10.1 for cold water at sea level."
        )


def _bores(model: Model, junction: str) -> list[float]:
    """The diameters of the links at a junction, or if they have none, of all."""
    sized = [(k, d) for k in model.net.links.values() if (d := getattr(k, "diameter", None))]
    near = [d for link, d in sized if junction in (link.start, link.end)]
    return near or [d for _, d in sized] or [np.inf]


def _demands(model: Model) -> Iterator[str]:
    for name, demands in model.scenario.demands.items():
        most = demands[np.abs(demands).argmax()]
        if (speed := abs(most) / sum(map(area, _bores(model, name)))) > _FASTEST:
            yield (
                f"Demand change at '{name}': {most:g} m³/s would move the water there at "
                f"{speed:.3g} m/s. For L/s write {most:g} * lps, from hydrocourse.units."
            )


def _run_downs(model: Model) -> Iterator[str]:
    for name, trip in model.scenario.trips.items():
        time = trip.shutoff_power / model.parts[model.part_of[name]].speed_drag
        if time > _LONGEST_RUN_DOWN:
            yield (
                f"{trip.label}: with an inertia of {trip.inertia:g} kg m² it takes {time:,.0f} s "
                "to lose half its speed, where a few seconds is usual. Check the inertia and rpm."
            )


def _devices(model: Model) -> Iterator[str]:
    for name, device in model.scenario.devices.items():
        pipes = [k for k in model.setting.links if isinstance(k, Pipe) and k.diameter]
        water = sum((pipe.length or 0) * area(pipe.diameter) for pipe in pipes)
        if isinstance(device, AirVessel) and device.air_volume > max(water / 4, 5):
            yield (
                f"{device.label}: air_volume is {device.air_volume:g} m³, and all the pipes hold "
                f"{water:.3g} m³. Give it in m³: 1000 litres is 1 m³."
            )
        bore = max(_bores(model, name))
        for quantity in "orifice_diameter", "inflow_diameter":
            if (size := getattr(device, quantity, None) or 0) > 3 * bore:
                yield (
                    f"{device.label}: {quantity} is {size:g} m, on a pipe of {bore:g} m. "
                    "Give it in metres."
                )
        if (size := getattr(device, "diameter", 0)) > max(100 * bore, 20):
            yield f"{device.label}: diameter is {size:g} m, on a pipe of {bore:g} m. Give metres."
