"""What follows from a solution at pumps, turbines and summits: power, NPSH and true pressure."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from hydrocourse.errors import InputError, listed, not_negative, positive, warn
from hydrocourse.network.curve_ends import TRICKLE, beyond_curve
from hydrocourse.network.datum import require_pressures
from hydrocourse.network.elements import Junction, Pump, Turbine, pump_curve
from hydrocourse.physics.laws import area
from hydrocourse.physics.pumps import PumpPolynomial
from hydrocourse.physics.water import ATMOSPHERE, vapour_pressure

if TYPE_CHECKING:
    from hydrocourse.network.solution import Solution


def _require_answer(solution: "Solution", caller: str) -> None:
    if not solution.converged:
        raise InputError(f"{caller}: the solution did not converge, so it has none. Use hc.solve.")


def machine_head(solution: "Solution", name: str) -> float:
    _require_answer(solution, "machine_head")
    link = solution.network.link(name)
    if isinstance(link, Turbine):
        return float(solution.heads[link.start] - solution.heads[link.end])
    if not (curve := pump_curve(link)):
        raise InputError(f"{link.label} is no turbine, and has no pump. Name a link that has.")
    running = solution.statuses[link.name] != "closed"
    return float(curve.head(float(solution.flows[link.name]))) if running else 0.0


def power(solution: "Solution", name: str, efficiency: float) -> float:
    _require_answer(solution, "power")
    net = solution.network
    if not net.units.flow:
        require_pressures(net, "power")
    if positive("power", "efficiency", efficiency) > 1:
        raise InputError(f"power: efficiency is {efficiency:g}. Give a fraction, such as 0.76.")
    head, link = machine_head(solution, name), net.link(name)
    water_power = net.density * net.gravity * float(solution.flows[link.name]) * head
    return water_power * efficiency if isinstance(link, Turbine) else water_power / efficiency


def _pressure(solution: "Solution", name: str, caller: str) -> float:
    """ρg(H − z) at a junction. H is the energy line, so this includes the velocity head."""
    _require_answer(solution, caller)
    require_pressures(solution.network, caller)
    node = solution.network.node(name)
    if not isinstance(node, Junction):
        raise InputError(
            f"{caller}: {node.label} has a free surface. Put a junction, with its elevation, at "
            "the point that you mean, and name that."
        )
    return float(solution.pressures[node.name])


def npsh(solution: "Solution", name: str, atmosphere: float, vapour: float) -> float:
    net = solution.network
    if str(name) not in net.nodes and isinstance(pump := net.links.get(str(name)), Pump):
        name = pump.start
    if positive("npsh", "atmosphere", atmosphere) < 1e4:
        raise InputError(f"npsh: atmosphere is {atmosphere:g} Pa. Give it in Pa, as in 96 * kPa.")
    if 0 < not_negative("npsh", "vapour_pressure", vapour) < 200:
        warn(f"The vapour pressure is {vapour:g} Pa. Water's is 2340 Pa at 20 °C: write * kPa.")
    return (_pressure(solution, name, "npsh") + atmosphere - vapour) / (net.density * net.gravity)


def static_pressure(solution: "Solution", name: str, pipe: str | None) -> float:
    total, net = _pressure(solution, name, "static_pressure"), solution.network
    node = net.node(name)
    speeds = {
        link.name: abs(float(solution.flows[link.name])) / area(link.diameter)
        for link in net.pipes.values()
        if link.diameter and node.name in (link.start, link.end)
    }
    if not speeds or (pipe is not None and str(pipe) not in speeds):
        remedy = f"Name one of {listed(speeds)}." if speeds else "Give one a diameter."
        raise InputError(f"static_pressure needs the velocity in a pipe at {node.label}. {remedy}")
    speed = max(speeds.values()) if pipe is None else speeds[str(pipe)]
    pressure = float(total - net.density * speed**2 / 2)
    if pressure < vapour_pressure() - ATMOSPHERE:
        warn(f"{node.label}: cold water boils at this pressure, so the pipe cannot run full.")
    return pressure


def cautions(solution: "Solution") -> Iterator[str]:
    """Where a turbine or a polynomial pump does not work as its problem supposes."""
    for name, link in solution.network.links.items():
        if link.closed:
            continue
        if isinstance(link, Turbine) and solution.flows[name] < link.flow - TRICKLE:
            yield f"{link.label} cannot pass its flow: the losses would take all of the head."
        if curve := pump_curve(link):  # `solve` has said so already, but no teaching method has
            beyond = beyond_curve(link, float(solution.flows[name]), solution.network.units)
            if beyond and beyond not in solution.notes:
                yield beyond
        if not isinstance(curve, PumpPolynomial):
            continue
        flow = float(solution.flows[name])
        if flow > curve.last_flow:
            continue
        if flow > TRICKLE and curve.slope(flow) > 0:
            yield f"{link.label} runs where its curve rises: there may be another duty, or surging."
        elif flow <= TRICKLE and curve.peak_flow:
            if solution.heads[link.end] - solution.heads[link.start] < curve.head(curve.peak_flow):
                yield f"{link.label} cannot start against this head, but might go on if running."
        elif (
            flow > TRICKLE and solution.heads[link.end] - solution.heads[link.start] > curve.shutoff
        ):
            yield f"{link.label} lifts more than its shut-off head, so it may not start from rest."
