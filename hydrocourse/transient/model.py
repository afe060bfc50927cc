"""Lay a solved network out as the lines, joints and parts that the time loop works on."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hydrocourse.network import Network
from hydrocourse.network.elements import Junction, Link, Pipe, Valve, pump_curve
from hydrocourse.network.outlets import Outlet, outlets
from hydrocourse.network.regulators import regulates
from hydrocourse.network.solution import Solution
from hydrocourse.physics import Floats
from hydrocourse.physics.laws import area, minor_resistance
from hydrocourse.physics.pumps import Curve
from hydrocourse.transient import element_laws, friction, unsteady
from hydrocourse.transient.events import PumpTrip
from hydrocourse.transient.grid import Division
from hydrocourse.transient.groups import form_groups, reached
from hydrocourse.transient.route import end_levels
from hydrocourse.transient.scenario import Scenario, no_loss_error, opened_state
from hydrocourse.transient.state import NONE, Curves, Joint, Line, Part

_DRY = 1e-3  # m: the pressure head over which a demand that loses its supply falls to nothing


@dataclass(frozen=True)
class Setting:
    """The steady state and the options: all that does not depend on the time step."""

    steady: Solution
    inlets: Mapping[str, float]
    vapour_head: float
    cavities: bool
    orifice_demands: bool
    regulate: bool
    unsteady: bool

    @cached_property
    def heads(self) -> dict[str, float]:
        return dict(zip(self.steady.network.nodes, self.steady.heads.tolist(), strict=True))

    @cached_property
    def flows(self) -> dict[str, float]:
        return dict(zip(self.steady.network.links, self.steady.flows.tolist(), strict=True))

    @cached_property
    def statuses(self) -> dict[str, str]:
        return dict(zip(self.steady.network.links, self.steady.statuses.tolist(), strict=True))

    @cached_property
    def links(self) -> list[Link]:
        """The links that are open, or shut only by a head that a surge may overcome."""
        return [link for link in self.steady.network.links.values() if self._works(link)]

    def _works(self, link: Link) -> bool:
        start, end = self.heads[link.start], self.heads[link.end]
        if link.closed or math.isnan(start - end):
            return False
        if self.flows[link.name] or self.statuses[link.name] != "closed":
            return True
        if isinstance(link, Valve):
            spare = element_laws.spare_head(self.steady.network, link, start, end)
            return self.regulate and bool(link.held_node) and min(start - end, spare) <= 1e-7
        curve = pump_curve(link)
        one_way = curve or (isinstance(link, Pipe) and link.check_valve)
        return bool(one_way and start - end + (curve.shutoff if curve else 0) <= 1e-7)


class Model:
    """The state at t = 0. `joint_of`, `part_of`, `line_of` and `device_of` give places by name."""

    def __init__(self, setting: Setting, grid: Mapping[str, Division], scenario: Scenario) -> None:
        self.setting, self.grid, self.scenario = setting, grid, scenario
        self.steady, self.net = setting.steady, setting.steady.network
        self.vapour_head, self.inlets = setting.vapour_head, setting.inlets
        self.joints: list[Joint] = [Joint(0.0, fixed=True)]  # the datum
        self.parts: list[Part] = []
        self.lines: list[Line] = []
        self.flows: list[float] = []  # of the lines
        self.schedules: list[Floats] = []
        self._elastic = {name for name, division in grid.items() if division.reaches}
        self._points = np.empty((2, 0))
        self.held_valves: list[str] = []  # regulators that keep their steady opening
        self.taps: dict[str, int] = {}  # demands that stop if an event takes their supply
        self.joint_of: dict[str, int] = {}
        self.part_of: dict[str, int] = {}
        self.line_of: dict[str, int] = {}
        self.device_of: dict[str, int] = {}
        self._add_nodes()
        self._add_outlets()
        named = {link.name for link in setting.links}
        for link in setting.links + [self.net.link(n) for n in scenario.openings if n not in named]:
            if not isinstance(link, Pipe):
                self._add_part(link, self._part(link))
        self.curves = self._add_pipes([link for link in setting.links if isinstance(link, Pipe)])
        for part in self.parts:
            part.last_flow = part.highest_flow = part.lowest_flow = part.flow
        self.groups, joint_order, part_order = form_groups(self.joints, self.parts)
        self._reorder(joint_order, part_order)

    def end_levels(self, link: Link) -> tuple[float, float]:
        return end_levels(self.net, link, self.inlets)

    def demands(self, j: int) -> Floats:
        """The values that a joint's fixed demand takes."""
        joint = self.joints[j]
        return np.array(joint.demand) if joint.schedule == NONE else self.schedules[joint.schedule]

    def _add_nodes(self) -> None:
        for node, head in zip(self.net.nodes.values(), self.setting.heads.values(), strict=True):
            if math.isnan(head):
                continue
            j = self.joint_of[node.name] = len(self.joints)
            if not isinstance(node, Junction):
                self.joints.append(Joint(head, fixed=True))
                continue
            self.joints.append(Joint(head, node.elevation + self.vapour_head, demand=node.demand))
            if node.name in self.scenario.demands:
                self.joints[j].schedule = self._schedule(self.scenario.demands[node.name])
            if device := self.scenario.devices.get(node.name):
                self.device_of[node.name] = len(self.parts)
                self.parts.append(element_laws.storage(j, self.net, device, head, node.elevation))

    def _add_outlets(self) -> None:
        """Emitters, leaks, and demands that depend on the pressure."""
        net = self.net
        if net.pressure_demand:
            for name in self.scenario.demands:  # a demand that starts later needs its outlet too
                net = net.with_node(name, demand=1.0)
        every = outlets(net, net.nodes.values(), net.links.values())
        laws = [law for law in every if law.junction in self.joint_of]
        orifices, taps = ([], []) if net.pressure_demand else self._demand_laws(net)
        solved = self.steady.outflows.to_dict() if laws or orifices or taps else {}
        self.taps = {law.junction: len(self.parts) + k for k, law in enumerate(taps)}
        for law in taps + laws + orifices:
            j, flow = self.joint_of[law.junction], solved[law.kind][law.junction]
            if law.kind == "leak":  # one of two terms, of which the solution has the sum
                flow = law.coefficient * max(self.joints[j].head - law.base, 0) ** law.exponent
            self.parts.append(part := element_laws.outlet(j, law, flow))
            if law.kind == "demand":
                self._draw_through(part, self.joints[j])
                limited = net.pressure_demand or law.junction in self.taps
                part.capacity = 1.0 if limited else math.inf

    def _demand_laws(self, net: Network) -> tuple[list[Outlet], list[Outlet]]:
        """Demands that act as orifices, and fixed ones whose whole supply an event may stop."""
        stopped = {*self.scenario.openings, *self.scenario.trips}
        if not (stopped or self.setting.orifice_demands):
            return [], []
        ways = [(k.start, k.end) for k in self.setting.links if k.name not in stopped]
        fed = set(reached([*net.fixed_heads, *self.scenario.devices], ways))
        orifices, taps = [], []
        for name, node in net.junctions.items():
            depth = self.setting.heads[name] - node.elevation
            drawn = node.demand > 0 or name in self.scenario.demands
            if self.setting.orifice_demands and node.demand > 0 and depth > 0:
                orifices.append(Outlet("demand", name, node.elevation, depth**-0.5, 0.5, high=1.0))
            elif drawn and name not in fed and depth > _DRY:
                taps.append(Outlet("demand", name, node.elevation, 1 / _DRY, 1.0, high=1.0))
        return orifices, taps

    def _draw_through(self, outlet: Part, joint: Joint) -> None:
        """Make a joint's demand the opening of its outlet. An inflow stays fixed."""
        outlet.opening, joint.demand = max(joint.demand, 0.0), min(joint.demand, 0.0)
        if joint.schedule != NONE:
            demands = self.schedules[joint.schedule]
            outlet.schedule = self._schedule(np.maximum(demands, 0))
            self.schedules[joint.schedule] = np.minimum(demands, 0)

    def _part(self, link: Link) -> Part:
        start, end = self.joint_of[link.start], self.joint_of[link.end]
        part = Part(start, end, self.setting.flows[link.name])
        if curve := pump_curve(link):
            self._set_pump(part, curve, self.scenario.trips.get(link.name))
        if isinstance(link, Valve):
            self._set_valve(part, link)
        elif isinstance(link, Pipe) and link.check_valve:
            part.least = 0.0
        return part

    def _add_part(self, link: Link, part: Part) -> None:
        self.part_of[link.name] = len(self.parts)
        self.parts.append(part)

    def _add_pipes(self, pipes: list[Pipe]) -> Curves:
        flows = np.array([self.setting.flows[pipe.name] for pipe in pipes])
        scales, losses, linear, quadratic = friction.tabulate(self.net, pipes, flows)
        reaches = [self.grid[pipe.name].reaches for pipe in pipes]
        for k, pipe in enumerate(pipes):
            part, law, scale = self._part(pipe), k * friction.PIECES, scales.item(k)
            if reaches[k]:
                self._add_line(pipe, part, law, scale, losses.item(k))
            else:
                part.law, part.scale = law, scale
                self._add_column(pipe, part, among_waves=bool(self._elastic))
        shares = np.array([1 / max(count, 1) for count in reaches])[:, None]
        laws = (linear * shares).ravel(), (quadratic * shares).ravel()
        return Curves(self._points[0], self._points[1], *laws, *self._memories(pipes))

    def _memories(self, pipes: list[Pipe]) -> tuple[Floats, Floats]:
        if not (self.setting.unsteady and self.lines):
            return np.empty((len(self.lines), 0)), np.empty((len(self.lines), 0))
        divisions = [self.grid[name] for name in self.line_of]
        elastic = [pipe for pipe in pipes if pipe.name in self.line_of]
        reaches = [division.length / division.reaches for division in divisions]
        return unsteady.memories(self.net, elastic, self.flows, reaches, divisions[0].time_step)

    def _add_line(self, pipe: Pipe, part: Part, law: int, scale: float, loss: float) -> None:
        """An elastic pipe. Its pump or check valve, `part`, stands at its start."""
        start, end = part.start, part.end
        if part.least == 0:
            start = part.end = len(self.joints)
            vapour = self.end_levels(pipe)[0] + self.vapour_head
            self.joints.append(Joint(self.joints[end].head + loss, vapour))
            self._add_part(pipe, part)
        division = self.grid[pipe.name]
        first = self.lines[-1].last + 1 if self.lines else 0
        impedance = division.wave_speed / (self.net.gravity * area(pipe.diameter))
        self.line_of[pipe.name] = len(self.lines)
        self.lines.append(Line(start, end, first, first + division.reaches, impedance, law, scale))
        self.flows.append(part.flow)

    def _add_column(self, pipe: Pipe, part: Part, among_waves: bool) -> None:
        """A rigid pipe. Inertia with no give adds a spike to a wave, so its ends store water."""
        self._add_part(pipe, part)
        if not (pipe.length and pipe.diameter):
            return
        part.inertance = pipe.length / (self.net.gravity * area(pipe.diameter))
        division = self.grid[pipe.name]
        if among_waves and division.short and pipe.start not in self._swinging:
            part.lead = 1.0
        if among_waves or division.short:
            ends = [part.end] if part.least == 0 else [part.start, part.end]
            for j in ends:
                self.joints[j].capacity += division.travel_time**2 / part.inertance / len(ends)

    @cached_property
    def _swinging(self) -> set[str]:
        """The nodes that are joined to a tank or a vessel with no elastic pipe between."""
        ways = [(k.start, k.end) for k in self.setting.links if k.name not in self._elastic]
        return set(reached(self.scenario.devices, ways))

    def _set_curve(self, part: Part, points: Floats) -> None:
        part.curve_first = part.curve_piece = self._points.shape[1]
        self._points = np.hstack([self._points, points])
        part.curve_last = self._points.shape[1] - 1

    def _set_pump(self, part: Part, curve: Curve, trip: PumpTrip | None) -> None:
        part.least = 0.0
        self._set_curve(part, element_laws.pump_points(curve, part.flow, trip is not None))
        if trip:
            power = self.net.density * self.net.gravity * part.flow * curve.head(part.flow)
            run_down = max(trip.run_down_time(power), 1e-12)
            part.trip_time = float(trip.time)
            part.speed_drag = trip.shutoff_power / run_down
            part.flow_drag = (1 - trip.shutoff_power) / (run_down * part.flow)

    def _set_valve(self, part: Part, valve: Valve) -> None:
        openings = self.scenario.openings.get(valve.name)
        if openings is not None:
            part.opening, part.schedule = float(openings[0]), self._schedule(openings)
        # The steady state was solved with the first opening already in K.
        coefficient = valve.coefficient * (part.opening or 1) ** 2
        part.resistance = minor_resistance(coefficient, valve.diameter, self.net.gravity)
        part.back_resistance = part.resistance
        if valve.kind == "GPV":
            self._set_curve(part, element_laws.valve_points(self.net, valve, part.flow))
            return
        if regulates(valve):
            self._set_regulator(part, valve)
        lossless = part.resistance == part.working_resistance == 0
        if lossless and openings is not None and np.any((openings > 0) & (openings < 1)):
            raise no_loss_error(valve)

    def _set_regulator(self, part: Part, valve: Valve) -> None:
        start, end = self.joints[part.start].head, self.joints[part.end].head
        state = self.steady if part.opening else opened_state(self.net, valve)
        working = element_laws.working_resistance(state, valve)
        if valve.held_node:
            part.least = 0.0
        if self.setting.regulate and element_laws.set_regulator(part, self.net, valve, start, end):
            part.open_resistance, part.working_resistance = part.resistance, working
        else:
            status = self.setting.statuses[valve.name]
            element_laws.hold_opening(part, valve, working, start - end, status)
            self.held_valves.append(valve.name)

    def _schedule(self, values: Floats) -> int:
        self.schedules.append(values)
        return len(self.schedules) - 1

    def _reorder(self, joint_order: list[int], part_order: list[int]) -> None:
        joint_place = {j: place for place, j in enumerate(joint_order)}
        part_place = {p: place for place, p in enumerate(part_order)}
        self.joints = [self.joints[j] for j in joint_order]
        self.parts = [self.parts[p] for p in part_order]
        links: list[Part | Line] = [*self.parts, *self.lines]
        for link in links:
            link.start, link.end = joint_place[link.start], joint_place[link.end]
        self.joint_of = {name: joint_place[j] for name, j in self.joint_of.items()}
        self.part_of = {name: part_place[p] for name, p in self.part_of.items()}
        self.device_of = {name: part_place[p] for name, p in self.device_of.items()}
        self.taps = {name: part_place[p] for name, p in self.taps.items()}
