"""Lay a solved network out as the lines, joints and parts that the time loop works on."""

import math
from collections.abc import Mapping

import numpy as np
from scipy.sparse import coo_array, csgraph

from hydrocourse.network.elements import Junction, Link, Pipe, Valve, pump_curve
from hydrocourse.network.outlets import Outlet, outlets
from hydrocourse.network.solution import Solution
from hydrocourse.physics import Floats
from hydrocourse.physics.laws import area
from hydrocourse.transient import element_laws
from hydrocourse.transient.grid import Division
from hydrocourse.transient.route import end_levels
from hydrocourse.transient.scenario import Scenario, no_loss_error
from hydrocourse.transient.state import NONE, Group, Joint, Line, Part


def working_links(steady: Solution) -> list[Link]:
    """The links that are open, or shut only by a head that a surge may overcome."""
    heads, statuses = steady.heads.to_dict(), steady.statuses.to_dict()

    def works(link: Link) -> bool:
        drop, curve = heads[link.start] - heads[link.end], pump_curve(link)
        if link.closed or math.isnan(drop):
            return False
        one_way = curve or (isinstance(link, Pipe) and link.check_valve)
        held_shut = one_way and drop + (curve.shutoff if curve else 0) <= 1e-7
        return bool(statuses[link.name] != "closed" or held_shut)

    return [link for link in steady.network.links.values() if works(link)]


class Model:
    """The state at t = 0. `joint_of`, `part_of`, `line_of` and `device_of` give places by name."""

    def __init__(
        self,
        steady: Solution,
        links: list[Link],
        grid: Mapping[str, Division],
        scenario: Scenario,
        inlets: Mapping[str, float],
        vapour_head: float,
        orifice_demands: bool,
    ) -> None:
        self.steady, self.net, self.grid, self.scenario = steady, steady.network, grid, scenario
        self.vapour_head, self.inlets = vapour_head, inlets
        self.joints: list[Joint] = [Joint(0.0, fixed=True)]  # the datum
        self.parts: list[Part] = []
        self.lines: list[Line] = []
        self.flows: list[float] = []  # of the lines
        self.schedules: list[Floats] = []
        self.curves = np.empty((2, 0))
        self.joint_of: dict[str, int] = {}
        self.part_of: dict[str, int] = {}
        self.line_of: dict[str, int] = {}
        self.device_of: dict[str, int] = {}
        self._add_nodes()
        self._add_outlets(orifice_demands)
        named = {link.name for link in links}
        self._add_links(links + [self.net.link(n) for n in scenario.openings if n not in named])
        self.groups = self._form_groups()

    def end_levels(self, link: Link) -> tuple[float, float]:
        return end_levels(self.net, link, self.inlets)

    def _add_nodes(self) -> None:
        for node, head in zip(self.net.nodes.values(), self.steady.heads.tolist(), strict=True):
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

    def _add_outlets(self, orifice_demands: bool) -> None:
        """Emitters, leaks, and demands that depend on the pressure."""
        net = self.net
        for name in self.scenario.demands:  # a demand that starts later needs its outlet too
            net = net.with_node(name, demand=1.0)
        laws = [law for law in outlets(net) if law.junction in self.joint_of]
        if orifice_demands and not net.pressure_demand:
            heads = self.steady.heads.to_dict()
            laws += [
                Outlet("demand", name, node.elevation, depth**-0.5, 0.5, high=1.0)
                for name, node in net.junctions.items()
                if node.demand > 0 and (depth := heads[name] - node.elevation) > 0
            ]
        solved = self.steady.outflows.to_dict() if laws else {}
        for law in laws:
            j, flow = self.joint_of[law.junction], solved[law.kind][law.junction]
            if law.kind == "leak":  # one of two terms, of which the solution has the sum
                flow = law.coefficient * max(self.joints[j].head - law.base, 0) ** law.exponent
            self.parts.append(part := element_laws.outlet(j, law, flow))
            if law.kind == "demand":
                self._draw_through(part, self.joints[j])
                part.capacity = 1.0 if net.pressure_demand else math.inf

    def _draw_through(self, outlet: Part, joint: Joint) -> None:
        """Make a joint's demand the opening of its outlet. An inflow stays fixed."""
        outlet.opening, joint.demand = max(joint.demand, 0.0), min(joint.demand, 0.0)
        if joint.schedule != NONE:
            demands = self.schedules[joint.schedule]
            outlet.schedule = self._schedule(np.maximum(demands, 0))
            self.schedules[joint.schedule] = np.minimum(demands, 0)

    def _add_links(self, links: list[Link]) -> None:
        flows, statuses = self.steady.flows.to_dict(), self.steady.statuses.to_dict()
        terms = element_laws.friction_terms(
            self.net, links, np.array([flows[k.name] for k in links])
        )
        for link, linear, quadratic in zip(links, *(t.tolist() for t in terms), strict=True):
            part = Part(self.joint_of[link.start], self.joint_of[link.end], flows[link.name])
            if pump_curve(link):
                self._set_pump(part, link)
            if isinstance(link, Valve):
                self._set_valve(part, link, statuses[link.name])
            elif isinstance(link, Pipe):
                if link.check_valve:
                    part.least = 0.0
                if self.grid[link.name].reaches:
                    self._add_line(link, part, linear, quadratic)
                    if part.least < 0:  # it has neither pump nor check valve
                        continue
                else:
                    part.linear, part.resistance, part.back_resistance = linear, *[quadratic] * 2
                    if link.length and link.diameter:
                        part.inertance = link.length / (self.net.gravity * area(link.diameter))
            self.part_of[link.name] = len(self.parts)
            self.parts.append(part)

    def _add_line(self, pipe: Pipe, part: Part, linear: float, quadratic: float) -> None:
        """An elastic pipe. Its pump or check valve, `part`, stands at its start."""
        start, end, flow = part.start, part.end, part.flow
        if part.least == 0:
            head = self.joints[end].head + (linear + quadratic * abs(flow)) * flow
            start = part.end = len(self.joints)
            self.joints.append(Joint(head, self.end_levels(pipe)[0] + self.vapour_head))
        division = self.grid[pipe.name]
        first, count = self.lines[-1].last + 1 if self.lines else 0, division.reaches
        impedance = division.wave_speed / (self.net.gravity * area(pipe.diameter))
        self.line_of[pipe.name] = len(self.lines)
        self.lines.append(
            Line(start, end, first, first + count, impedance, linear / count, quadratic / count)
        )
        self.flows.append(flow)

    def _set_pump(self, part: Part, link: Link) -> None:
        curve = pump_curve(link)
        assert curve
        part.least, part.curve_first = 0.0, self.curves.shape[1]
        self.curves = np.hstack([self.curves, element_laws.pump_points(curve, part.flow)])
        part.curve_last = self.curves.shape[1] - 1
        if trip := self.scenario.trips.get(link.name):
            power = self.net.density * self.net.gravity * part.flow * curve.head(part.flow)
            run_down = max(trip.run_down_time(power), 1e-12)
            part.trip_time = float(trip.time)
            part.speed_drag = trip.shutoff_power / run_down
            part.flow_drag = (1 - trip.shutoff_power) / (run_down * part.flow)

    def _set_valve(self, part: Part, valve: Valve, status: str) -> None:
        drop = self.joints[part.start].head - self.joints[part.end].head
        element_laws.set_valve(part, self.net, valve, drop, status)
        if (openings := self.scenario.openings.get(valve.name)) is None:
            return
        if part.resistance == 0 and np.any((openings > 0) & (openings < 1)):
            raise no_loss_error(valve)
        part.opening, part.schedule = float(openings[0]), self._schedule(openings)
        # The steady state was solved with the first opening already in K.
        part.resistance = part.back_resistance = part.resistance * (part.opening or 1) ** 2

    def _schedule(self, values: Floats) -> int:
        self.schedules.append(values)
        return len(self.schedules) - 1

    def _form_groups(self) -> list[Group]:
        """Reorder joints and parts, so that each group is one range and its band is narrow."""
        count = len(self.joints)
        ends = np.array([(part.start, part.end) for part in self.parts], int).reshape(-1, 2)
        free = np.array([not joint.fixed for joint in self.joints])
        tied = free[ends].all(axis=1)
        graph = coo_array((np.ones(tied.sum()), tuple(ends[tied].T)), (count, count)).tocsr()
        joint_group = csgraph.connected_components(graph, directed=False)[1]
        order = csgraph.reverse_cuthill_mckee(graph)
        order = order[np.argsort(joint_group[order], kind="stable")]
        part_group = joint_group[np.where(free[ends[:, 0]], ends[:, 0], ends[:, 1])]
        part_order = np.argsort(part_group, kind="stable")
        self._reorder(order.tolist(), part_order.tolist())

        spans = np.where(tied, np.ptp(np.argsort(order)[ends], axis=1), 0)[part_order]
        joint_group, part_group = joint_group[order], part_group[part_order]
        groups = []
        for label in np.unique(part_group):
            first, end = np.searchsorted(joint_group, [label, label + 1]).tolist()
            first_part, end_part = np.searchsorted(part_group, [label, label + 1]).tolist()
            if self.joints[first].fixed:  # a part between two fixed heads
                end = first
            groups.append(
                Group(first, end, first_part, end_part, int(spans[first_part:end_part].max()))
            )
        for joint in self.joints:
            joint.held = joint.fixed
        for part in self.parts:
            self.joints[part.start].grouped = self.joints[part.end].grouped = True
        return groups

    def _reorder(self, joint_order: list[int], part_order: list[int]) -> None:
        joint_place, part_place = np.argsort(joint_order).tolist(), np.argsort(part_order).tolist()
        self.joints = [self.joints[j] for j in joint_order]
        self.parts = [self.parts[p] for p in part_order]
        links: list[Part | Line] = [*self.parts, *self.lines]
        for link in links:
            link.start, link.end = joint_place[link.start], joint_place[link.end]
        self.joint_of = {name: joint_place[j] for name, j in self.joint_of.items()}
        self.part_of = {name: part_place[p] for name, p in self.part_of.items()}
        self.device_of = {name: part_place[p] for name, p in self.device_of.items()}
