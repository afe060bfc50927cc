"""A network through time: a steady solution, a step in which the tanks fill or drain, and again.

The steps are EPANET's. Each ends early wherever something changes, so that between two solutions
the flows can be taken as constant.
"""

import time as _clock
from collections import defaultdict

import numpy as np

from hydrocourse.errors import ConvergenceError, InputError, checked_call, listed
from hydrocourse.network.datum import require_pressures
from hydrocourse.network.elements import Junction, Reservoir, Tank
from hydrocourse.network.model import Network, require_network
from hydrocourse.network.rules import DAY
from hydrocourse.network.schedule import Times, hours_and_minutes
from hydrocourse.network.time_zero import as_given, demands_of, head_of
from hydrocourse.network.validation import changed
from hydrocourse.solver.day_log import Log
from hydrocourse.solver.day_result import Day
from hydrocourse.solver.energy import Meters
from hydrocourse.solver.findings import Findings, stall_note
from hydrocourse.solver.gradient import Solver
from hydrocourse.solver.head_matrix import HeadMatrix
from hydrocourse.solver.operation import Operation
from hydrocourse.solver.report import OUT_OF_RANGE
from hydrocourse.solver.still_water import with_still_water
from hydrocourse.solver.system import System
from hydrocourse.solver.tanks import Store
from hydrocourse.status_line import StatusLine

_TOLERANCE, _MOST_TRIALS = 1e-6, 500
_PATIENCE, _REFRESH = 2.0, 0.5  # s before progress is shown, and between its updates
_MOST_VALUES = 100_000_000


@checked_call
def simulate(
    net: Network,
    duration: float | None = None,
    time_step: float | None = None,
    *,
    report_step: float | None = None,
) -> Day:
    """Step a network through time, with its patterns, controls and rules.

    Times are in seconds. By default they are the network's own, which are those of its file, or
    else a day in steps of an hour. A `time_step` is the reporting step too, unless that is given.

    >>> net = Network()
    >>> net.add_tank("Tower", elevation=30, level=4, diameter=10)
    >>> net.add_junction("Town", demand=0.002)
    >>> net.add_pipe("1", "Tower", "Town", resistance=1000)
    >>> round(float(simulate(net).levels.loc[86_400, "Tower"]), 2)
    1.8
    """
    require_network(net, "hc.simulate")
    if not net.has_pressures:
        require_pressures(net, "hc.simulate")
    if faults := net.schedule.faults:
        raise InputError("\n".join(faults[:10]))
    net = net.copy()
    report_step = time_step if report_step is None else report_step
    net.set_times(duration=duration, time_step=time_step, report_step=report_step)
    net.schedule.times = _completed(net.times)
    _check_size(net)
    run = None
    try:
        with np.errstate(all="ignore"):
            run = _Run(net)
            return run.to_the_end()
    except (ConvergenceError, ArithmeticError) as error:
        reason = OUT_OF_RANGE if isinstance(error, ArithmeticError) else error
        raise ConvergenceError(
            f"At {hours_and_minutes(run.time if run else 0)}: {reason}"
        ) from None


def _completed(times: Times) -> Times:
    duration = DAY if times.duration is None else times.duration
    step = min(times.time_step, times.pattern_step, times.report_step)
    return times._replace(
        duration=duration,
        time_step=step,
        rule_step=max(min(times.rule_step or step // 10, step), 1),
        report_start=times.report_start if times.report_start <= duration else 0,
    )


def _check_size(net: Network) -> None:
    times = net.times
    rows = ((times.duration or 0) - times.report_start) // times.report_step + 1
    if rows * (2 * len(net.nodes) + len(net.links) + 100) > _MOST_VALUES:
        raise InputError(
            f"hc.simulate: {rows:,} reporting times are too many to hold for this network. Give a "
            "shorter duration or a longer report_step, both in seconds."
        )


class _Loads:
    """The demands and the reservoirs' heads, gathered by pattern."""

    def __init__(self, net: Network, system: System) -> None:
        self._schedule, self._system = net.schedule, system
        self.rescaled: list[str] = []
        self._heads: dict[int, tuple[float, str | None]] = {}
        numbers: dict[str | None, int] = defaultdict(lambda: len(numbers))
        rows = []
        for i, node in enumerate(net.nodes.values()):
            if isinstance(node, Junction):
                demands = demands_of(net, node)
                rows += [(i, numbers[demand.pattern], demand.base) for demand in demands]
                if net.schedule.demands.get(node.name, demands) is not demands:
                    self.rescaled.append(node.name)
            elif isinstance(node, Reservoir) and node.name in net.schedule.heads:
                self._heads[i] = head_of(net, node)
        places, patterns, self._bases = np.array(rows, float).reshape(-1, 3).T
        self._places, self._patterns = places.astype(np.intp), patterns.astype(np.intp)
        self._names = list(numbers)

    def apply(self, time: int) -> float:
        """Give the system those of a time. Returns the sum of the demands that are positive."""
        system, factor = self._system, self._schedule.factor
        factors = np.array([factor(name, time) for name in self._names])
        demands = self._bases * factors[self._patterns]
        system.asked = np.bincount(self._places, demands, system.size).astype(float)
        for i, (base, pattern) in self._heads.items():
            system.first_heads[i] = base * factor(pattern, time)
        return float(np.maximum(demands, 0).sum())


def _system(net: Network) -> System:
    """With the links as given, and an outlet for every pressure-driven demand of the day."""
    twin = net.copy()
    for name in net.schedule.started:
        twin._links[name] = as_given(net, net.links[name])
    for name in net.schedule.demands if net.pressure_demand else ():
        twin._nodes[name] = changed(net.nodes[name], {"demand": 1.0})
    return System(twin)


class _Run:
    def __init__(self, net: Network) -> None:
        self.times, self.time, self.duration = net.times, 0, net.times.duration or 0
        self.system = system = _system(net)
        self.solver = Solver(system, HeadMatrix(system), _TOLERANCE, _MOST_TRIALS, warm=True)
        self.loads, self.meters = _Loads(net, system), Meters(system)
        self.tanks = [Store(node, i) for i, node in system.fixed.items() if isinstance(node, Tank)]
        self.operation = Operation(system, {tank.tank.name: tank for tank in self.tanks})
        self.log = Log(net, system, self.tanks, self.meters)
        if self.loads.rescaled:
            self.log.notes.append(
                f"The demand at time zero was changed at {listed(self.loads.rescaled)}. The rest "
                "of the day there changes in proportion, or by as much if it started from zero. "
                "For a flow on top of the pattern, such as a fire's, use add_demand."
            )

    def to_the_end(self) -> Day:
        show_at = _clock.monotonic() + _PATIENCE
        with StatusLine() as status:
            while True:
                self._solve()
                if self.time >= self.duration:
                    return self.log.day()
                self._step()
                if _clock.monotonic() > show_at:
                    show_at = _clock.monotonic() + _REFRESH
                    done, whole = (
                        hours_and_minutes(t - t % 60) for t in (self.time, self.duration)
                    )
                    status.show(f"Simulating: {done} of {whole}. Interrupt to stop.")

    def _solve(self) -> None:
        system, operation, log, time = self.system, self.operation, self.log, self.time
        operation.total_demand = self.loads.apply(time)
        for tank in self.tanks:
            system.first_heads[tank.place] = tank.tank.elevation + tank.level
        system.full = [tank.place for tank in self.tanks if tank.full and not tank.tank.overflow]
        system.empty = [tank.place for tank in self.tanks if tank.empty]
        operation.before_solution(time)
        system.prepare()
        last, statuses = self.solver.settle()[-1], self.solver.statuses
        findings = Findings(statuses, last)
        stalled = [act for act in self.solver.acted if not act.control]
        remarks = findings.notes() | {
            ("stall", act.place): stall_note(act.after) for act in stalled
        }
        log.remark(time, remarks | dict(self.meters.read(last.flows)))
        # What leaves the network at each node: to a demand or outlet, or into a tank.
        outflows = system.imbalance(last.flows * system.real) + system.demands
        for tank in self.tanks:
            tank.inflow = outflows.item(tank.place) * system.net.schedule.flow_rounding
        operation.heads = with_still_water(system, statuses.cut_off, last.heads)
        operation.flows, operation.outflows = last.flows, outflows
        operation.switched = findings.switched
        for act in stalled:  # it may find a way at the next solution
            system.change_link(act.place, act.before)
        log.switches(time, operation, self.solver.acted)
        log.solution(time, np.where(statuses.cut_off, np.nan, last.heads), operation)

    def _step(self) -> None:
        times, start = self.times, self.time
        waits = [
            times.time_step,
            # As in EPANET, the pattern start is not taken off.
            (times.period(start) + 1) * times.pattern_step - start,
            times.report_step - start % times.report_step,
            *(tank.time_to_limit() for tank in self.tanks),
            self.operation.time_to_control(start),
        ]
        end = start + int(min(waits))
        rule_step = times.rule_step if self.system.net.schedule.rules else None
        while self.time < end:
            since = self.time
            self.time = min(end, since + rule_step - since % rule_step) if rule_step else end
            for tank in self.tanks:
                tank.advance(self.time - since)
            if rule_step and self.operation.test_rules(self.time, since):
                break
        self.log.overdrawn(start)
        self.meters.run(start, min(self.time, self.duration) - start)
