"""The one model of a pipe system."""

from __future__ import annotations  # so that help() shows the short names of types

from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import Any, Self

from hydrocourse.errors import InputError, checked_call, flag, positive, unknown
from hydrocourse.network.daily import DailyCycle
from hydrocourse.network.datum import datum_of
from hydrocourse.network.elements import (
    Control,
    Junction,
    Link,
    Node,
    Pipe,
    Position,
    PressureDemand,
    Pump,
    Reservoir,
    Tank,
    Turbine,
    Valve,
    ValveKind,
)
from hydrocourse.network.schedule import Schedule
from hydrocourse.network.unlikely_values import doubt_constants, doubt_link
from hydrocourse.network.validation import (
    as_name,
    changed,
    check_link,
    check_new,
    check_whole,
    darcy_factor,
)
from hydrocourse.physics import GRAVITY
from hydrocourse.physics.curves import Points
from hydrocourse.physics.laws import DarcyWeisbach, Law
from hydrocourse.physics.pumps import Curve
from hydrocourse.physics.water import water_density
from hydrocourse.units import SI, Units


class Network(DailyCycle):
    """Nodes joined by links, with one friction law. All values are SI.

    >>> net = Network()
    >>> net.add_reservoir("A", head=50)
    >>> net.add_junction("J", demand=0.02)
    >>> net.add_pipe("1", "A", "J", length=800, diameter=0.15, roughness=1e-4)
    >>> net
    Network of 1 reservoir, 1 junction, 1 pipe
    """

    @checked_call
    def __init__(
        self,
        law: Law | None = None,
        gravity: float = GRAVITY,
        *,
        density: float = water_density(20),
        units: Units = SI,
        title: str = "",
        emitter_exponent: float = 0.5,
        emitter_backflow: bool = True,
    ) -> None:
        if not isinstance(law, Law | None):
            raise InputError(
                f"Network: the law is {law!r}. "
                "Give hc.DarcyWeisbach(), hc.HazenWilliams() or hc.Manning()."
            )
        if not isinstance(units, Units):
            raise InputError(f"Network: units is {units!r}. Give hc.units.SI or hc.units.US.")
        self.law: Law = law or DarcyWeisbach()
        self.gravity = positive("Network", "gravity", gravity)
        self.density = positive("Network", "density", density)
        doubt_constants(self.law, self.gravity, self.density)
        self.units = units
        self.title = title
        self.emitter_exponent = positive("Network", "emitter_exponent", emitter_exponent)
        self.emitter_backflow = flag("Network", "emitter_backflow", emitter_backflow)
        self.pressure_demand: PressureDemand | None = None
        self.controls: tuple[Control, ...] = ()
        self.schedule = Schedule()
        # What an EPANET file holds besides the model, for `write_inp` to give back.
        self._source: Any = None
        # What a reader left out of the model, for every solution to repeat.
        self.notes: tuple[str, ...] = ()
        self._nodes: dict[str, Node] = {}
        self._links: dict[str, Link] = {}

    @checked_call
    def add_reservoir(
        self,
        name: str,
        head: float,
        *,
        position: Position | None = None,
        pattern: str | None = None,
    ) -> None:
        """A water surface at a fixed `head` (m), which a `pattern` may multiply through the day."""
        self._add_node(Reservoir(as_name(name), head, position), pattern)

    @checked_call
    def add_tank(
        self,
        name: str,
        elevation: float,
        level: float,
        *,
        min_level: float = 0.0,
        max_level: float | None = None,
        diameter: float | None = None,
        overflow: bool = False,
        position: Position | None = None,
        volume_curve: Points | None = None,
    ) -> None:
        """Water `level` (m) deep on a floor at `elevation` (m): a fixed head at this instant.

        At `min_level` it gives no water. At `max_level` it takes none, unless it may `overflow`.
        To fill and drain it needs a `diameter` (m), or a `volume_curve` of (level, volume) points.
        """
        limits = min_level, max_level, diameter, overflow
        self._add_node(Tank(as_name(name), elevation, level, *limits, position, volume_curve))

    @checked_call
    def add_junction(
        self,
        name: str,
        elevation: float = 0.0,
        demand: float = 0.0,
        *,
        emitter: float = 0.0,
        position: Position | None = None,
        pattern: str | None = None,
    ) -> None:
        """A node at `elevation` (m) where `demand` (m³/s) is drawn off.

        An `emitter`, such as a nozzle, draws a further q = emitter × √p, with p in Pa.
        A `pattern` multiplies the demand through the day.
        """
        self._add_node(Junction(as_name(name), elevation, demand, emitter, position), pattern)

    @checked_call
    def add_pipe(
        self,
        name: str,
        start: str,
        end: str,
        length: float | None = None,
        diameter: float | None = None,
        roughness: float | None = None,
        minor_loss: float = 0.0,
        *,
        pump: Curve | None = None,
        friction_factor: float | None = None,
        fanning_factor: float | None = None,
        resistance: float | None = None,
        exponent: float | None = None,
        check_valve: bool = False,
        closed: bool = False,
        leak_area: float = 0.0,
        leak_expansion: float = 0.0,
    ) -> None:
        """A pipe whose flow counts as positive from `start` to `end`.

        Give one of `roughness` (ε, C or n, as the law has it), a fixed Darcy `friction_factor`,
        or `resistance` for h = R Qⁿ in m and m³/s, which needs no length or diameter. Its
        `exponent` is the law's unless given. `minor_loss` is the sum of the fittings' K.
        A `fanning_factor` is the f of h = 4fL/D · V²/2g, and is kept as Darcy's, four times it.
        Cracks of `leak_area` (m²) open by a further `leak_expansion` (m²) for each metre of head.
        """
        ends = as_name(name), as_name(start), as_name(end)
        if fanning_factor is not None:
            friction_factor = darcy_factor(f"Pipe '{name}'", fanning_factor, friction_factor)
        wall = friction_factor, resistance, exponent
        pipe = Pipe(
            *ends,
            length,
            diameter,
            roughness,
            minor_loss,
            pump,
            *wall,
            check_valve,
            closed,
            leak_area,
            leak_expansion,
        )
        self._add_link(pipe)

    @checked_call
    def add_pump(
        self,
        name: str,
        start: str,
        end: str,
        curve: Curve,
        *,
        speed: float = 1.0,
        closed: bool = False,
        pattern: str | None = None,
    ) -> None:
        """A pump that lifts water from `start` to `end`, at a fraction `speed` of full speed.

        With a `pattern`, the factors are its speeds through the day, and 0 stops it.
        """
        pump = Pump(as_name(name), as_name(start), as_name(end), curve, speed, closed)
        self._pattern(pattern, pump.label, speeds=True)
        self._add_link(pump)
        if pattern is not None:
            self._drive(pump.name, pattern)

    @checked_call
    def add_valve(
        self,
        name: str,
        start: str,
        end: str,
        diameter: float,
        loss_coefficient: float = 0.0,
        *,
        kind: ValveKind = "TCV",
        setting: float | None = None,
        curve: Points | None = None,
        closed: bool = False,
    ) -> None:
        """A valve that, fully open, loses `loss_coefficient` velocity heads at its `diameter`.

        Without a `setting` it stays fully open. With one, each `kind` acts as follows.

        PRV  keeps the pressure at `end` down to the setting (Pa)
        PSV  keeps the pressure at `start` up to the setting (Pa)
        PBV  drops the pressure by the setting (Pa)
        FCV  keeps the flow down to the setting (m³/s)
        TCV  loses the setting, in velocity heads
        PCV  is open by the setting (0 to 1); `curve` is (opening, share of the flow coefficient)
        GPV  has no setting; `curve` is (flow, head loss)
        """
        ends = as_name(name), as_name(start), as_name(end)
        self._add_link(Valve(*ends, diameter, loss_coefficient, kind, setting, curve, closed))

    @checked_call
    def add_turbine(self, name: str, start: str, end: str, flow: float) -> None:
        """A turbine that passes `flow` (m³/s), and takes whatever head the pipes leave it."""
        self._add_link(Turbine.passing(as_name(name), as_name(start), as_name(end), flow))

    def add_as_given(self, element: Node | Link) -> None:
        """Add a ready-made element, such as another network's, without doubting its units."""
        if isinstance(element, Link):
            self._add_link(element, doubt=False)
        else:
            self._add_node(element)

    @property
    def nodes(self) -> Mapping[str, Node]:
        return MappingProxyType(self._nodes)

    @property
    def links(self) -> Mapping[str, Link]:
        return MappingProxyType(self._links)

    @property
    def junctions(self) -> dict[str, Junction]:
        return {name: node for name, node in self._nodes.items() if isinstance(node, Junction)}

    @property
    def fixed_heads(self) -> dict[str, float]:
        """The head of each reservoir and tank."""
        return {n.name: n.head for n in self._nodes.values() if not isinstance(n, Junction)}

    @property
    def datum(self) -> str | None:
        """With no fixed head, and inflows that balance the demands: where the first one enters.

        Heads are then measured from that node. Any other network has no datum.
        """
        return datum_of(self)

    @property
    def has_pressures(self) -> bool:
        """False if heads are only relative: there is no reservoir, or they are in no unit."""
        return bool(self.units.flow) and self.datum is None

    @property
    def pipes(self) -> dict[str, Pipe]:
        return {name: link for name, link in self._links.items() if isinstance(link, Pipe)}

    def node(self, name: str) -> Node:
        if as_name(name) not in self._nodes:
            raise unknown("node", name, self._nodes)
        return self._nodes[as_name(name)]

    def link(self, name: str) -> Link:
        if as_name(name) not in self._links:
            raise unknown("link", name, self._links)
        return self._links[as_name(name)]

    def copy(self) -> Self:
        """An independent network. The elements are immutable, so the two can share them."""
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        twin._nodes, twin._links = dict(self._nodes), dict(self._links)
        twin.schedule = self.schedule.copy()
        return twin

    def with_node(self, name: str, /, **changes: Any) -> Self:
        """A copy with one node changed: `net.with_node("J", demand=0.05)`.

        A demand or head is that of time zero, unless it comes with a `pattern` to multiply it.
        """
        pattern = changes.pop("pattern", ...)
        twin, node = self.copy(), changed(self.node(name), changes)
        twin._nodes[node.name] = node
        if pattern is not ...:
            twin._follow(node.name, pattern, changes.get("demand", changes.get("head")))
        return twin

    def with_link(self, name: str, /, **changes: Any) -> Self:
        """A copy with one link changed: `net.with_link("1", diameter=0.3)`."""
        pattern = changes.pop("pattern", ...)
        twin, link = self.copy(), changed(self.link(name), changes)
        check_link(link, self._nodes, self.law)
        if changes.keys() & {"diameter", "roughness", "friction_factor", "fanning_factor"}:
            doubt_link(link, self.law)
        twin._links[link.name] = link
        if changes.keys() & {"closed", "speed", "setting"}:
            twin.schedule.started.pop(link.name, None)
        if pattern is not ...:
            twin._drive(link.name, pattern)
        return twin

    def with_pressure_driven_demand(
        self, required: float, *, minimum: float = 0.0, exponent: float = 0.5
    ) -> Self:
        """A copy whose demands are met in full only at the `required` pressure (Pa).

        Below it they fall as (p − minimum)^exponent, to nothing at the `minimum` pressure.
        """
        twin = self.copy()
        twin.pressure_demand = PressureDemand(required, minimum, exponent)
        return twin

    def unreached(self, links: Iterable[Link]) -> list[str]:
        """The nodes that `links` do not join to any fixed head."""
        neighbours: dict[str, list[str]] = {name: [] for name in self._nodes}
        for link in links:
            neighbours[link.start].append(link.end)
            neighbours[link.end].append(link.start)
        frontier = [datum] if (datum := self.datum) else list(self.fixed_heads)
        while frontier:
            frontier += neighbours.pop(frontier.pop(), ())
        return list(neighbours)

    def check(self) -> None:
        """Raise an InputError unless every node has a path to a fixed head, or to the datum."""
        check_whole(self)

    def __repr__(self) -> str:
        kinds = [type(element) for element in (*self._nodes.values(), *self._links.values())]
        counts = [
            f"{count} {kind.__name__.lower()}{'s' * (count > 1)}"
            for kind in (Reservoir, Tank, Junction, Pipe, Pump, Valve, Turbine)
            if (count := kinds.count(kind))
        ]
        summary = f"Network of {', '.join(counts) or 'nothing yet'}"
        return f"{self.title}\n{summary}" if self.title else summary

    def _add_node(self, node: Node, pattern: str | None = None) -> None:
        check_new(node, self._nodes)
        if pattern is not None:
            self._pattern(pattern, node.label)
        self._nodes[node.name] = node
        if pattern is not None:
            self._follow(node.name, pattern)

    def _add_link(self, link: Link, doubt: bool = True) -> None:
        check_new(link, self._links)
        check_link(link, self._nodes, self.law)
        if doubt:
            doubt_link(link, self.law)
        self._links[link.name] = link


def require_network(net: object, caller: str) -> None:
    if not isinstance(net, Network):
        raise InputError(f"{caller} needs a Network, not {type(net).__name__}.")
