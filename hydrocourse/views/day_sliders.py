"""The sliders of the lesson on the daily cycle: the time on the map, and a tank's design."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import MaxNLocator

from hydrocourse.errors import InputError
from hydrocourse.network import Network
from hydrocourse.network.elements import Tank
from hydrocourse.network.rules import Switch
from hydrocourse.network.schedule import hours_and_minutes
from hydrocourse.physics import Floats
from hydrocourse.solver.day import simulate
from hydrocourse.solver.day_result import Day
from hydrocourse.units import hour, kWh
from hydrocourse.views.finished_map import map_height, map_number
from hydrocourse.views.map_canvas import NetworkMap
from hydrocourse.views.sliders import Explorer, Slider
from hydrocourse.views.style import DEMAND, FLOW, LIMIT, PALE, RED, Picture, styled

_LEVEL_STEPS = 12
_MOST_NAMED = 3  # tanks, or pumps, in a caption


@styled
def explore_day(day: Day, *, pressure_range: tuple[float, float]) -> Explorer:
    """A slider for the time, with the map of pressures and flows above the whole day's demand.

    Junctions below `pressure_range` (Pa) turn red, and the one with the lowest is ringed.
    """
    if not isinstance(day, Day) or len(day.times) < 2:
        raise InputError("explore_day needs the result of hc.simulate, with two or more times.")
    net, units, hours = day.network, day.network.units, day.times.to_numpy() / hour
    figure = Picture("pressures and flows through the day", 0.75 * map_height(net) + 1.5)
    ax, strip = figure.subplots(2, 1, height_ratios=[0.75 * map_height(net), 1.0])
    demand = day.outflows[list(net.junctions)].sum(axis=1)
    strip.step(hours, demand / units.size("flow"), where="post", color=DEMAND, lw=1.3)
    strip.set(ylabel=units.heading("Demand", "flow"), ylim=(min(0, strip.get_ylim()[0]), None))
    _time_axis(strip, hours[0], hours[-1])
    cursor = strip.axvline(hours[0], color=RED)
    plan = NetworkMap(ax, net, pressure_range)
    (ring,) = ax.plot([], [], "o", ms=16, mfc="none", mec=RED, mew=2, zorder=6)
    stores = [name for name in net.nodes if name not in net.junctions][: 2 * _MOST_NAMED]
    worst = day.lowest_pressures["pressure"].dropna().sort_values().index[:1]
    labels, _ = plan.label({name: name for name in (*stores, *worst)}, {})
    for name in worst:  # clear of the ring
        x, y = labels[name].xyann
        labels[name].xyann = 1.4 * x, 1.4 * y

    def update(time: float) -> str:
        row = int(np.abs(hours - time).argmin())
        plan.show_pressures(day.pressures.iloc[row].to_numpy())
        plan.show_flows(day.flows.iloc[row].to_numpy())
        cursor.set_xdata([hours[row]] * 2)
        pressures = day.pressures.iloc[row][list(net.junctions)].dropna()
        lowest = None if pressures.empty else pressures.idxmin()
        ring.set_data(*plan.xy[day.pressures.columns == lowest].T)
        parts = [f"the demand is {_amount(net, 'flow', demand.iloc[row])}"]
        for pump in day.power.columns[:_MOST_NAMED]:
            flow = day.flows[pump].iloc[row]
            is_off = day.statuses[pump].iloc[row] == "closed"
            parts.append(
                f"{pump} " + ("is off" if is_off else f"gives {_amount(net, 'flow', flow)}")
            )
        for tank, level in day.levels.iloc[row].iloc[:_MOST_NAMED].items():
            parts.append(f"{tank} is {_amount(net, 'head', level)} deep")
        text = f"At {hours_and_minutes(day.times[row])} {', '.join(parts)}."
        if lowest is None:
            return text
        least = _amount(net, "pressure", pressures.min())
        return f"{text}\nThe lowest pressure is {least}, at {lowest}."

    time = Slider("Time (h)", hours[0], hours[-1], hours[1] - hours[0], hours[0], play=True)
    return Explorer(figure, [plan.dots, plan.arrows, ring, cursor], update, {"time": time})


@styled
def explore_tank(net: Network, tank: str, pump: str) -> Explorer:
    """Sliders for a tank's diameter, and for the levels at which it starts and stops a pump."""
    net, store = net.copy(), net.node(tank)
    if not (isinstance(store, Tank) and store.diameter and store.max_level) or store.volume_curve:
        raise InputError(f"explore_tank: {store.label} must be a tank with a diameter and a top.")
    net.set_times(report_start=0)
    size, unit = net.units.size("head"), net.units.head
    switches = _level_switches(net, store.name, net.link(pump).name)
    others = tuple(one for one in net.schedule.switches if one not in switches.values())
    floor, top, width = store.min_level / size, store.max_level / size, store.diameter / size
    figure = Picture("a tank's level through the day", 3.4)
    ax = figure.add_subplot(ylabel=net.units.heading("Depth of water", "head"))
    ax.set_ylim(floor - 0.03 * (top - floor), top + 0.03 * (top - floor))
    _time_axis(ax, 0, simulate(net).times[-1] / hour)
    (curve,) = ax.plot([], [], color=FLOW, label="Level")
    starts = ax.axhline(floor, color=LIMIT, lw=1, ls="--", label="Pump starts")
    stops = ax.axhline(top, color=LIMIT, lw=1, ls=":", label="Pump stops")
    running = PolyCollection([], fc=PALE, alpha=0.6, zorder=0, label="Pump running")
    running.set_transform(ax.get_xaxis_transform())
    ax.add_collection(running, autolim=False)
    figure.legend(loc="outside lower center", ncols=4)

    def update(diameter: float, start: float, stop: float) -> str:
        starts.set_ydata([start] * 2)
        stops.set_ydata([stop] * 2)
        curve.set_data([], [])
        running.set_verts([])
        if start > stop - 1e-6:  # a browser gives equal levels with round-off
            return "The pump must start at a lower level than it stops."
        trial = net.with_node(tank, diameter=diameter * size)
        trial.schedule.switches = (
            switches["below"]._replace(value=start * size),
            switches["above"]._replace(value=stop * size),
            *others,
        )
        day = simulate(trial)
        levels, spells = day.step_levels[store.name], _spells(day, switches["below"].link)
        curve.set_data(levels.index / hour, levels / size)
        running.set_verts([[(a, 0), (b, 0), (b, 1), (a, 1)] for a, b in spells / hour])
        return _verdict(day, levels, int(np.count_nonzero(spells[:, 0])))

    step, start, stop = (top - floor) / _LEVEL_STEPS, switches["below"], switches["above"]
    controls = {
        "diameter": Slider(f"Diameter ({unit})", width / 2, 1.5 * width, width / 18, width),
        "start": Slider(f"Start below ({unit})", floor, top - step, step, start.value / size),
        "stop": Slider(f"Stop above ({unit})", floor + step, top, step, stop.value / size),
    }
    return Explorer(figure, [running, curve, starts, stops], update, controls)


def _level_switches(net: Network, tank: str, pump: str) -> dict[str, Switch]:
    found = [one for one in net.schedule.switches if (one.link, one.tank) == (pump, tank)]
    if sorted(one.when for one in found) != ["above", "below"]:
        raise InputError(
            f"explore_tank: '{pump}' needs two controls on the level of '{tank}', one with below= "
            "to start it and one with above= to stop it. Give them with net.add_control."
        )
    return {one.when: one for one in found}


def _spells(day: Day, pump: str) -> Floats:
    """The times (s) at which each run of the pump begins and ends."""
    edges = [] if day.statuses[pump].iloc[0] == "closed" else [0]
    events = day.events[day.events["element"] == pump]
    for time, event in zip(events["time"], events["event"], strict=True):
        if time and event in (("stops", "closes") if len(edges) % 2 else ("starts", "opens")):
            edges.append(time)
    return np.array(edges + [day.times[-1]] * (len(edges) % 2), float).reshape(-1, 2)


def _verdict(day: Day, levels: pd.Series[float], starts: int) -> str:
    net, lowest = day.network, day.lowest_pressures
    cost = f", at a cost of {day.total_cost:.0f}" * bool(day.total_cost)
    least, last = (_amount(net, "head", level) for level in (levels.min(), levels.iloc[-1]))
    text = (
        f"Starts: {starts}. Pumping uses {day.energy.sum() / kWh:.0f} kWh{cost}. "
        f"The water falls to {least}, and ends at {last}."
    )
    if lowest.empty or lowest["pressure"].isna().any():
        return text + "\nSome junctions are cut off for a time." * (not lowest.empty)
    name = str(lowest["pressure"].idxmin())
    time = int(lowest["time"][name])
    return (
        f"{text}\nThe lowest pressure is {_amount(net, 'pressure', lowest['pressure'][name])}, "
        f"at {name} at {hours_and_minutes(time - time % 60)}."
    )


def _amount(net: Network, quantity: str, value: float) -> str:
    return f"{map_number(net, quantity, value)} {getattr(net.units, quantity)}"


def _time_axis(ax: Axes, first: float, last: float) -> None:
    ax.set(xlabel="Time (h)", xlim=(first, last))
    ax.xaxis.set_major_locator(MaxNLocator(8, steps=[1, 1.2, 2.4, 3, 6, 10]))
