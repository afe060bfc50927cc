"""The methods by which a Network is given its day: patterns, times, controls, rules and prices."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Real
from typing import TYPE_CHECKING, Any, cast

from hydrocourse.errors import InputError, checked_call, finite, not_negative, positive, unknown
from hydrocourse.network import rules, time_zero
from hydrocourse.network.elements import Control, Junction, Pump, Reservoir, Tank, pump_curve
from hydrocourse.network.rules import DAY, Rule, Switch, seconds
from hydrocourse.network.schedule import Demand, Energy, Schedule, Times
from hydrocourse.network.validation import as_name, changed, check_link
from hydrocourse.physics.curves import Points, checked_points

if TYPE_CHECKING:
    from hydrocourse.network.model import Network


class DailyCycle:
    """The part of `Network` that `simulate` needs and `solve` does not. Times are in seconds."""

    schedule: Schedule
    controls: tuple[Control, ...]

    @property
    def _net(self) -> "Network":
        return cast("Network", self)

    @property
    def patterns(self) -> dict[str, tuple[float, ...]]:
        return dict(self.schedule.patterns)

    @property
    def times(self) -> Times:
        return self.schedule.times

    @checked_call
    def set_times(
        self,
        *,
        duration: float | None = None,
        time_step: float | None = None,
        pattern_step: float | None = None,
        pattern_start: float | None = None,
        report_step: float | None = None,
        report_start: float | None = None,
        rule_step: float | None = None,
        clock: float | None = None,
    ) -> None:
        """Set any of the times (s). At first a run is a day from midnight, in steps of an hour.

        Each factor of a pattern lasts `pattern_step`. `clock` is the time of day at the start.
        """
        given = {"duration": duration, "time_step": time_step, "pattern_step": pattern_step}
        given |= {"pattern_start": pattern_start, "report_step": report_step}
        given |= {"report_start": report_start, "rule_step": rule_step}
        values = {
            key: seconds("The times", key, value, least=int(key.endswith("step")))
            for key, value in given.items()
            if value is not None
        }
        if clock is not None:
            values["clock"] = rules.time_of_day("The times", clock) % DAY
        before, times = self.times, self.times._replace(**values)
        if (times.period(0), times.clock) == (before.period(0), before.clock):
            self.schedule.times = times
        else:
            time_zero.reschedule(self._net, replace(self.schedule, times=times))

    @checked_call
    def add_pattern(self, name: str, factors: Iterable[float]) -> None:
        """Factors that follow one another, each for one pattern step, and then repeat.

        A pattern of the same name is replaced.
        """
        name = as_name(name)
        owner = f"Pattern '{name}'"
        if isinstance(factors, str | Mapping) or not isinstance(factors, Iterable):
            raise InputError(f"{owner}: give the factors as a list, such as [0.5, 1.2, 1.3].")
        values = tuple(finite(owner, "a factor", factor) for factor in factors)
        if not values:
            raise InputError(f"{owner} has no factors. Give at least one.")
        if name in self.schedule.speeds.values():
            not_negative(owner, "a pump's speed", min(values))
        if name in self.schedule.patterns:
            patterns = self.schedule.patterns | {name: values}
            time_zero.reschedule(self._net, replace(self.schedule, patterns=patterns))
        self.schedule.patterns[name] = values

    @checked_call
    def add_demand(self, junction: str, demand: float, pattern: str | None = None) -> None:
        """A further `demand` (m³/s) at a junction, such as a fire's, times its own pattern."""
        node = self._net.node(junction)
        if not isinstance(node, Junction):
            raise InputError(f"{node.label} can have no demand. Name a junction.")
        extra = Demand(finite(node.label, "demand", demand), self._pattern(pattern, node.label))
        others = tuple(each for each in time_zero.demands_of(self._net, node) if each.base)
        time_zero.set_demands(self._net, node.name, (*others, extra))

    def add_control(
        self,
        link: str,
        junction: str | None = None,
        *,
        above: float | None = None,
        below: float | None = None,
        at: float | None = None,
        clock: float | None = None,
        **changes: Any,
    ) -> None:
        """Change a link's `closed`, `speed` or `setting` when one of these comes about.

        net.add_control("P", "Tower", above=4.5, closed=True)  a tank's level (m)
        net.add_control("P", "J", below=2e5, closed=False)     a junction's pressure (Pa)
        net.add_control("P", at=30 * hour, speed=0.9)          once, so long after the start
        net.add_control("P", clock=22 * hour, closed=False)    daily, at a time of day
        """
        net = self._net
        element, node = net.link(link), None if junction is None else net.node(junction)
        owner = f"The control on {element.label}"
        if isinstance(node, Reservoir):
            raise InputError(
                f"{owner} watches {node.label}, whose head is fixed. Name a junction or a tank."
            )
        tests = {"above": above, "below": below, "time": at, "clock": clock}
        given = [key for key, value in tests.items() if value is not None]
        if len(given) != 1 or (node is None) != (above is None and below is None):
            raise InputError(
                f"{owner} needs one condition. Name a tank or junction and give either above= or "
                "below=, or name none and give either at= or clock=."
            )
        when, order = given[0], rules.as_order(net, link, changes)
        if isinstance(node, Junction):
            check_link(changed(element, changes), net.nodes, net.law)
            pressure = finite(owner, "the pressure", tests[when])
            self.controls += (Control(element.name, changes, node.name, below is None, pressure),)
            return
        if isinstance(node, Tank):
            rules.doubt_level(owner, node, value := finite(owner, "the level", tests[when]))
        elif clock is None:
            value = seconds(owner, "at", at)
        else:
            value = rules.time_of_day(owner, clock) % DAY
        tank = node.name if node else None
        self.schedule.switches += (Switch(element.name, order, when, value, tank),)
        time_zero.start_links(net, [element.name])

    @checked_call
    def add_rule(
        self,
        name: str,
        when: Any,
        then: Mapping[str, Mapping[str, Any]],
        otherwise: Mapping[str, Mapping[str, Any]] | None = None,
        *,
        priority: float = 0.0,
    ) -> None:
        """Change links while all the conditions hold, and perhaps `otherwise` too.

        net.add_rule(
            "Peak tariff",
            when=[("clock", ">=", 16 * hour), ("Tower", "level", ">", 1)],
            then={"Lift": {"closed": True}},
        )

        Of conditions in an inner list, any one is enough. Where rules disagree, the higher
        `priority` wins. They are tested ten times in each time step, but not at time zero.
        """
        net, name = self._net, as_name(name)
        owner = f"Rule '{name}'"
        if any(rule.name == name for rule in self.schedule.rules):
            raise InputError(f"{owner} is already in the network. Choose another name.")
        conditions = rules.as_conditions(net, owner, when)
        actions = rules.as_actions(net, owner, then or None)
        others = rules.as_actions(net, owner, {} if otherwise is None else otherwise)
        priority = finite(owner, "priority", priority)
        self.schedule.rules += (Rule(name, conditions, actions, others, priority),)

    @checked_call
    def set_energy(
        self,
        pump: str | None = None,
        *,
        efficiency: float | Points | None = None,
        price_per_kwh: float | None = None,
        pattern: str | None = None,
        peak_charge_per_kw: float | None = None,
    ) -> None:
        """What pumping costs: for all pumps, or for one. The `pattern` multiplies the price.

        `efficiency` is a fraction, at first 0.75. One pump may have (flow, efficiency) points.
        """
        link = None if pump is None else self._net.link(pump)
        owner = link.label if link else "The pumps"
        if link and not pump_curve(link):
            raise InputError(f"{owner} has no pump, so it uses no energy. Name a pump.")
        if link and peak_charge_per_kw is not None:
            raise InputError("The peak charge is on all pumps together. Name no pump for it.")
        values: dict[str, Any] = {}
        if efficiency is not None:
            values["efficiency"] = _efficiency(owner, efficiency, curve_allowed=bool(link))
        if price_per_kwh is not None:
            values["price_per_kwh"] = not_negative(owner, "price_per_kwh", price_per_kwh)
        if pattern is not None:
            values["pattern"] = self._pattern(pattern, owner)
        if peak_charge_per_kw is not None:
            charge = not_negative(owner, "peak_charge_per_kw", peak_charge_per_kw)
            self.schedule.peak_charge_per_kw = charge
        key, energy = link.name if link else None, self.schedule.energy
        energy[key] = energy.get(key, Energy())._replace(**values)

    def _pattern(self, name: object, owner: str, *, speeds: bool = False) -> str | None:
        if name is None:
            return None
        if isinstance(name, Iterable) and not isinstance(name, str):
            raise InputError(
                f'{owner}: a pattern is given by its name. First write net.add_pattern("Use", '
                'factors), and then pattern="Use".'
            )
        if (name := as_name(name)) not in self.schedule.patterns:
            raise unknown("pattern", name, self.schedule.patterns, owner)
        if speeds:
            not_negative(owner, "a speed in its pattern", min(self.schedule.patterns[name]))
        return name

    def _follow(self, name: str, pattern: object, base: float | None = None) -> None:
        """Put a node's demand or head on a pattern, or on none. `base` replaces what it was."""
        net = self._net
        node = net.nodes[name]
        pattern = self._pattern(pattern, node.label)
        if isinstance(node, Tank):
            raise InputError(f"{node.label} follows no pattern: its level follows from its flows.")
        if isinstance(node, Reservoir):
            base = time_zero.head_of(net, node)[0] if base is None else base
            time_zero.set_head(net, name, base, pattern)
        else:
            base = sum(d.base for d in time_zero.demands_of(net, node)) if base is None else base
            time_zero.set_demands(net, name, (Demand(base, pattern),))

    def _drive(self, name: str, pattern: object) -> None:
        """Put a pump's speed on a pattern, or on none."""
        link = self._net.links[name]
        if not isinstance(link, Pump):
            raise InputError(f"{link.label} follows no pattern. Use add_control.")
        self.schedule.speeds.pop(name, None)
        if pattern := self._pattern(pattern, link.label, speeds=True):
            self.schedule.speeds[name] = pattern
        time_zero.start_links(self._net, [name])


def _efficiency(owner: str, given: Any, curve_allowed: bool) -> float | Points:
    if isinstance(given, Real | str):
        efficiency: float | Points = positive(owner, "efficiency", given)
        shares = [float(given)]
    elif curve_allowed:
        efficiency = checked_points(owner, given, "flow", "efficiency")
        shares = [not_negative(owner, "an efficiency", share) for _, share in efficiency]
    else:
        raise InputError("An efficiency curve belongs to one pump. Name it first.")
    if not 0 < (best := max(shares, default=0)) <= 1:
        raise InputError(f"{owner}: the efficiency is {best:g}. Give a fraction, such as 0.75.")
    return efficiency
