"""Answers that rest on a pump's or a valve's curve, carried past its end."""

from hydrocourse.network.elements import Link, Valve, pump_curve
from hydrocourse.physics.curves import along
from hydrocourse.physics.pumps import PumpPolynomial, PumpTable
from hydrocourse.units import Units

TRICKLE = 1e-8  # m³/s: round-off can send this much through a lossless valve
_LEVEL = 5e-4  # m
_SLACK = 1e-6  # of a flow: a duty point may lie on the last point of its curve


def beyond_curve(link: Link, flow: float, units: Units) -> str | None:
    """What must be said of a link that passes this flow, if its curve does not reach so far."""

    def shown(value: float, quantity: str = "flow") -> str:
        return units.written(value, quantity, 4)

    curve, size = pump_curve(link), abs(flow)
    points = curve.points if isinstance(curve, PumpTable) else None
    if points and len(points) > 2 and not points[0][0] and points[0][1] - points[1][1] < _LEVEL:
        points = points[1:]  # a file's curve, which was carried level back to zero flow
    if isinstance(link, Valve) and link.kind == "GPV":
        points = link.curve
    if size <= TRICKLE:
        return None
    if isinstance(curve, PumpPolynomial) and flow > curve.last_flow:
        return (
            f"{link.label} runs beyond the flow at which its polynomial turns upward. "
            "The curve was made to go on falling there, so this duty is a guess."
        )
    if curve and (head := curve.head(flow)) < -_SLACK:
        return (
            f"{link.label} passes {shown(flow)}, which is beyond the end of its curve, where the "
            f"head is zero. The curve is carried on, so that the pump loses {shown(-head, 'head')}."
        )
    if not points or points[0][0] * (1 - _SLACK) <= size <= points[-1][0] * (1 + _SLACK):
        return None
    side, end = ("begins", points[0][0]) if size < points[0][0] else ("ends", points[-1][0])
    opening = f"{link.label} passes {shown(size)}, but its curve {side} at {shown(end)}."
    if not curve and (loss := along(points, size)[0]) < 0:
        return (
            f"{opening} Carried on, the curve gives a loss of {shown(loss, 'head')}. A valve adds "
            "no head, so no loss is taken. EPANET takes the negative one."
        )
    return f"{opening} The answer rests on the curve carried on in a straight line."
