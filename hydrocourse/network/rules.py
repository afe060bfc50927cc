"""Timed controls, level controls and rules, and what their orders do to a link."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from hydrocourse.errors import InputError, finite, unknown, warn
from hydrocourse.network.elements import Link, Pipe, Pump, Tank, Valve
from hydrocourse.network.validation import changed, check_link

if TYPE_CHECKING:
    from hydrocourse.network.model import Network

# "open", "closed", "active", or a speed or setting, as EPANET has them. Its "open" gives a pump
# full speed and stops a valve regulating, so there is "resume" too, which keeps the link's own.
Order = str | float

RELATIONS = "<", "<=", "=", "!=", ">=", ">"
OF_SYSTEM = "time", "clock", "demand"
OF_NODES = "level", "head", "pressure", "demand", "fill time", "drain time"
OF_LINKS = "flow", "status", "setting"
_STATUSES = "open", "closed", "active"
HOUR, DAY = 3600, 86_400


class Switch(NamedTuple):
    """An order given at a "time", at a "clock" time, or while a level is "above" or "below"."""

    link: str
    order: Order
    when: str
    value: float
    tank: str | None = None


class Condition(NamedTuple):
    """A test of a node or link, or with no `name` of the system. Only files have a `tolerance`."""

    name: str | None
    quantity: str
    relation: str
    value: float | str
    tolerance: float = 0.0


class Action(NamedTuple):
    link: str
    order: Order


class Rule(NamedTuple):
    """It holds if, in each group of `when`, some condition does."""

    name: str
    when: tuple[tuple[Condition, ...], ...]
    then: tuple[Action, ...]
    otherwise: tuple[Action, ...] = ()
    priority: float = 0.0


def state(link: Link) -> dict[str, Any]:
    """All that an order can change."""
    return {key: getattr(link, key) for key in ("closed", "speed", "setting") if hasattr(link, key)}


def resolved(order: Order, link: Link) -> Order:
    """An order in EPANET's own terms, for the link as it was given."""
    if order != "resume":
        return order
    if isinstance(link, Pump) and link.speed != 1:
        return link.speed
    return link.setting if isinstance(link, Valve) and link.setting is not None else "open"


def changes(link: Link, order: Order) -> dict[str, Any]:
    """What an order, other than "resume", changes in a link."""
    if order == "closed":
        return {"closed": True}
    if isinstance(link, Pump):
        speed = 1.0 if isinstance(order, str) else order
        return {"closed": False, "speed": speed} if speed else {"closed": True}
    if isinstance(link, Pipe):
        return {"closed": order == 0}
    if isinstance(order, str):
        return {"closed": False, "setting": None}
    if link.kind == "PCV":
        return {"closed": False, "setting": min(order, 1)} if order > 0 else {"closed": True}
    return {"closed": False, "setting": max(order, 0) if link.kind in ("TCV", "PBV") else order}


def as_order(net: "Network", name: str, given: object) -> Order:
    """The order for changes such as {"closed": True} or {"speed": 0.9}, or an InputError."""
    link = net.link(name)
    if not isinstance(given, Mapping) or not given or given.keys() - {"closed", "setting", "speed"}:
        raise InputError(
            f"The control on {link.label} must say what changes. Give closed=, setting= or speed=."
        )
    if isinstance(link, Pump) and given.get("speed") == 0:
        return "closed"
    check_link(changed(link, given), net.nodes, net.law)
    if given.get("closed"):
        return "closed"
    value = given.get("speed", given.get("setting", "resume"))
    return "open" if value is None else value


def seconds(owner: str, quantity: str, value: object, least: int = 0) -> int:
    """A time in whole seconds, with a warning if hours were probably meant."""
    time = finite(owner, quantity, value)
    if not least <= time < 2**53:
        raise InputError(f"{owner}: {quantity} is {time:g} s. Give {least} s or more.")
    if 0 < time <= 24 or (time in (36, 48, 72, 96, 168) and quantity == "duration"):
        warn(
            f"{owner}: {quantity} is {time:g} seconds. If hours were meant, write "
            f"{time:g} * hour, from hydrocourse.units."
        )
    return round(time)


def time_of_day(owner: str, value: object) -> int:
    if (time := seconds(owner, "clock", value)) > DAY:
        raise InputError(f"{owner}: clock is {time} s. Give a time of day, up to 24 * hour.")
    return time


def as_actions(net: "Network", owner: str, given: object) -> tuple[Action, ...]:
    if not isinstance(given, Mapping):
        raise InputError(f'{owner}: give the changes by link, as {{"Pump": {{"closed": True}}}}.')
    return tuple(Action(net.link(k).name, as_order(net, k, v)) for k, v in given.items())


def as_conditions(net: "Network", owner: str, when: Any) -> tuple[tuple[Condition, ...], ...]:
    """From one condition, or a list of them in which an inner list means any one of these."""
    groups = tuple(
        tuple(_condition(net, owner, each) for each in _several(owner, group))
        for group in _several(owner, when)
    )
    clocks = [group[0] for group in groups if len(group) == 1 and group[0].quantity == "clock"]
    after = max((float(c.value) for c in clocks if c.relation[0] == ">"), default=0)
    if after > min((float(c.value) for c in clocks if c.relation[0] == "<"), default=DAY):
        raise InputError(
            f"{owner} can never hold, since no time of day meets all its conditions. For hours "
            "that span midnight, put the two in a list of their own: either is then enough."
        )
    return groups


def _several(owner: str, given: object) -> Iterator[Any]:
    if not isinstance(given, list | tuple) or not given:
        raise InputError(
            f'{owner}: {given!r} is no condition. Write one as ("Tower", "level", "<", 2) or '
            '("clock", ">=", 16 * hour).'
        )
    yield from given if isinstance(given[0], list | tuple) else [given]


def _condition(net: "Network", owner: str, given: Any) -> Condition:
    if not isinstance(given, list | tuple) or len(given) not in (3, 4):
        next(_several(owner, repr(given)))
    *name, quantity, relation, value = given
    known = (*OF_NODES, *OF_LINKS) if name else OF_SYSTEM
    if quantity not in known:
        raise unknown("quantity", quantity, known, owner)
    relation = "=" if relation == "==" else relation
    if relation not in (allowed := ("=", "!=") if quantity == "status" else RELATIONS):
        raise unknown("comparison", relation, allowed, owner)
    if quantity == "status":
        if value not in _STATUSES:
            raise unknown("status", value, _STATUSES, owner)
    elif quantity == "clock":
        value = time_of_day(owner, value)
        value = value % DAY if relation in ("=", "!=") else value
    else:
        value = (seconds if quantity.endswith("time") else finite)(owner, quantity, value)
    if not name:
        return Condition(None, quantity, relation, value)
    element = (net.link if quantity in OF_LINKS else net.node)(name[0])
    if quantity.endswith("time") and not isinstance(element, Tank):
        raise InputError(f"{owner}: {element.label} has no {quantity}. Name a tank.")
    if quantity == "level" and isinstance(element, Tank):
        doubt_level(owner, element, value)
    return Condition(element.name, quantity, relation, value)


def doubt_level(owner: str, tank: Tank, level: float) -> None:
    if level < tank.min_level or (tank.max_level is not None and level > tank.max_level):
        warn(
            f"{owner}: {tank.label} never stands at {level:g} m. A level is measured from the "
            "tank's floor, between min_level and max_level."
        )
