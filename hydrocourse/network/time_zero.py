"""Keeping the elements, which stand as at time zero, in step with the schedule.

Every steady method reads the elements alone, and `with_node` and `with_link` change them alone.
What was given for the whole day is got back from both.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from hydrocourse.errors import listed
from hydrocourse.network.elements import Junction, Link, Reservoir, Tank
from hydrocourse.network.rules import DAY, Order, Switch, changes, resolved, state
from hydrocourse.network.schedule import Demand, Schedule, hours_and_minutes
from hydrocourse.network.validation import changed

if TYPE_CHECKING:
    from hydrocourse.network.model import Network


def demands_of(net: "Network", junction: Junction) -> tuple[Demand, ...]:
    """A junction's demands. If its demand at time zero was changed, they change in proportion."""
    given = net.schedule.demands.get(junction.name)
    if given is None:
        return (Demand(junction.demand),)
    first = net.schedule.first_demand(given)
    if math.isclose(first, junction.demand, abs_tol=1e-15):
        return given
    if not first:
        return (*given, Demand(junction.demand))
    return tuple(demand._replace(base=demand.base * junction.demand / first) for demand in given)


def head_of(net: "Network", reservoir: Reservoir) -> tuple[float, str | None]:
    """A reservoir's head before its pattern multiplies it, and that pattern."""
    base, pattern = net.schedule.heads.get(reservoir.name, (reservoir.head, None))
    factor = net.schedule.factor(pattern)
    return reservoir.head / factor if factor and base * factor != reservoir.head else base, pattern


def as_given(net: "Network", link: Link) -> Link:
    """A link before any pattern or control switched it at time zero."""
    before, after = net.schedule.started.get(link.name, ({}, None))
    return replace(link, **before) if after and state(link) == after else link


def instant(net: "Network") -> "Network":
    """A copy that is its elements as they stand, and nothing more."""
    twin = net.copy()
    twin.schedule, twin._source = Schedule(), None
    return twin


def set_demands(net: "Network", name: str, demands: tuple[Demand, ...]) -> None:
    first = net.schedule.first_demand(demands)
    net._nodes[name] = changed(net.nodes[name], {"demand": first})
    net.schedule.demands[name] = demands


def set_head(net: "Network", name: str, base: float, pattern: str | None) -> None:
    head = base * net.schedule.factor(pattern)
    net._nodes[name] = changed(net.nodes[name], {"head": head})
    net.schedule.heads.pop(name, None)
    if pattern is not None:
        net.schedule.heads[name] = base, pattern


def reschedule(net: "Network", schedule: Schedule) -> None:
    """Take a schedule with other times or factors, in which time zero may be different."""
    nodes, old = net.nodes.values(), net.schedule
    demands = {n.name: demands_of(net, n) for n in nodes if isinstance(n, Junction)}
    heads = {n.name: head_of(net, n) for n in nodes if isinstance(n, Reservoir)}
    net.schedule = schedule
    for name in list(old.demands):
        set_demands(net, name, demands[name])
    for name in list(old.heads):
        set_head(net, name, *heads[name])
    start_links(net, list(old.started) + list(_first_orders(net)))


def start_links(net: "Network", names: Iterable[str] | None = None) -> None:
    """Let the speed patterns and the controls that fall due at time zero act on these links."""
    orders = _first_orders(net)
    for name in orders if names is None else names:
        given = as_given(net, net.links[name])
        net._links[name] = link = _obeying(given, orders.get(name, []))
        net.schedule.started.pop(name, None)
        if link != given:
            net.schedule.started[name] = state(given), state(link)


def _obeying(given: Link, orders: list[Order]) -> Link:
    link = given
    for order in orders:
        values = changes(link, resolved(order, given))
        if any(getattr(link, key) != value for key, value in values.items()):
            link = replace(link, **values)
    return link


def _first_orders(net: "Network") -> dict[str, list[Order]]:
    orders: dict[str, list[Order]] = defaultdict(list)
    for name, pattern in net.schedule.speeds.items():
        orders[name].append(net.schedule.factor(pattern))
    for switch in net.schedule.switches:
        if _due_at_start(net, switch):
            orders[switch.link].append(switch.order)
    return orders


def _due_at_start(net: "Network", switch: Switch) -> bool:
    if switch.tank is None:
        return switch.value == (net.schedule.times.clock % DAY if switch.when == "clock" else 0)
    tank = net._nodes[switch.tank]
    if not isinstance(tank, Tank):  # EPANET carries out every control that watches a reservoir
        return True
    return tank.level >= switch.value if switch.when == "above" else tank.level <= switch.value


def start_notes(net: "Network") -> Iterator[str]:
    """What a steady solution must say of a network that goes on through time."""
    schedule, duration = net.schedule, net.schedule.times.duration
    if duration or (duration is None and schedule.varies):
        span = duration or DAY
        run = (
            f"{span // 3600} hours" if span > 3600 and not span % 3600 else hours_and_minutes(span)
        )
        yield f"This is only time zero of a run of {run}. hc.simulate gives the rest."
    links, first = net.links, _first_orders(net)
    if overruled := [
        name
        for name in dict.fromkeys([*first, *schedule.started])
        if state(_obeying(as_given(net, links[name]), first.get(name, []))) != state(links[name])
    ]:
        yield (
            f"A pattern or control would switch {listed(overruled)} at time zero. Here each link "
            "is taken as it stands, and hc.simulate lets the switch act."
        )
