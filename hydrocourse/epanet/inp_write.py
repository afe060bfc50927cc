"""Writing a network as an EPANET input file."""

from collections import defaultdict
from dataclasses import replace

from hydrocourse.epanet.inp_equivalent import Equivalent
from hydrocourse.epanet.inp_links import setting_unit
from hydrocourse.epanet.inp_options import LEAST_PRESSURE_RANGE
from hydrocourse.epanet.inp_units import VISCOSITY
from hydrocourse.errors import InputError, warn
from hydrocourse.files.output import write_file
from hydrocourse.files.text import FilePath
from hydrocourse.network import Network
from hydrocourse.network.elements import Control, Junction, Link, Node, Pipe, Pump, Tank, Valve
from hydrocourse.physics.curves import Points
from hydrocourse.physics.pumps import ConstantPower, PumpCurve, PumpPolynomial, PumpTable

# In the order of writing, since EPANET must meet an element before anything that names it.
_COLUMNS = {
    "JUNCTIONS": "ID Elevation Demand",
    "RESERVOIRS": "ID Head",
    "TANKS": "ID Elevation Level MinLevel MaxLevel Diameter MinVolume Curve Overflow",
    "PIPES": "ID From To Length Diameter Roughness MinorLoss Status",
    "PUMPS": "ID From To Parameters",
    "VALVES": "ID From To Diameter Type Setting MinorLoss Curve",
    "EMITTERS": "Junction Coefficient",
    "LEAKAGE": "Pipe Area Expansion",
    "STATUS": "Link Status",
    "CURVES": "Curve X Y",
    "CONTROLS": "",
    "OPTIONS": "",
    "COORDINATES": "Node X Y",
}
_ANY_TANK_SIZE = 10.0  # m: time zero depends on neither a tank's width nor its spare height
_STEEPEST_CURVE = 20


def write_inp(net: Network, path: FilePath, *, overwrite: bool = False) -> None:
    """Write a network as an EPANET input file of one instant, with the same heads and flows.

    What EPANET can only come near is a warning; what it cannot express is an InputError.
    """
    equivalent = Equivalent(net)
    write_file(path, inp_text(equivalent).encode(errors="replace"), overwrite=overwrite)
    for caveat in equivalent.caveats:
        warn(caveat)


def inp_text(equivalent: Equivalent) -> str:
    rows = _Writer(equivalent).rows
    title = " ".join(equivalent.net.title.split()).lstrip("[; ")[:200]
    lines = ["[TITLE]", title, ""]
    for section, columns in _COLUMNS.items():
        if rows[section]:
            heading = [f";{columns}".split()] if columns else []
            table = [" ".join(f"{word:<15}" for word in row) for row in heading + rows[section]]
            lines += [f"[{section}]", *map(str.rstrip, table), ""]
    return "\r\n".join([*lines, "[END]", ""])


def _word(cell: object) -> str:
    return cell if isinstance(cell, str) else f"{cell:z.12g}"


class _Writer:
    def __init__(self, equivalent: Equivalent) -> None:
        self.given, self.net, self.dialect = equivalent, equivalent.net, equivalent.dialect
        self.rows: dict[str, list[list[str]]] = defaultdict(list)
        self._curves = 0
        for node in equivalent.nodes.values():
            self._node(node)
        for link in equivalent.links.values():
            self._link(link)
        for control in self.net.controls:
            self._control(control)
        self._options()

    def _add(self, section: str, *cells: object) -> None:
        self.rows[section].append([_word(cell) for cell in cells])

    def _node(self, node: Node) -> None:
        name, dialect = self.given.node_ids[node.name], self.dialect
        if node.position:
            self._add("COORDINATES", name, *node.position)
        if isinstance(node, Junction):
            self._add(
                "JUNCTIONS", name, node.elevation / dialect.length, node.demand / dialect.flow
            )
            if node.emitter:
                flow = node.emitter * dialect.emitter_pressure**self.net.emitter_exponent
                self._add("EMITTERS", name, flow / dialect.flow)
        elif isinstance(node, Tank):
            top = node.level + _ANY_TANK_SIZE if node.max_level is None else node.max_level
            below = min(node.min_level, 0)  # EPANET has no negative levels
            levels = (level - below for level in (node.level, node.min_level, top))
            sizes = node.elevation + below, *levels, node.diameter or _ANY_TANK_SIZE
            overflow = ["*", "YES"] if node.overflow else []
            self._add("TANKS", name, *(size / dialect.length for size in sizes), 0, *overflow)
        else:
            self._add("RESERVOIRS", name, node.head / dialect.length)

    def _link(self, link: Link) -> None:
        name, ids = self.given.link_ids[link.name], self.given.node_ids
        if isinstance(link, Pipe):
            self._add("PIPES", name, ids[link.start], ids[link.end], *self._pipe(name, link))
            return
        if isinstance(link, Pump):
            self._add("PUMPS", name, ids[link.start], ids[link.end], *self._pump(link))
        else:
            self._add("VALVES", name, ids[link.start], ids[link.end], *self._valve(link))
        if (order := self._order(link)) in ("OPEN", "CLOSED"):
            self._add("STATUS", name, order)

    def _pipe(self, name: str, pipe: Pipe) -> list[object]:
        dialect = self.dialect
        length = (pipe.length or 0) / dialect.length
        if pipe.leak_area or pipe.leak_expansion:
            unit = 1e-6 * length / 100
            self._add("LEAKAGE", name, pipe.leak_area / unit, pipe.leak_expansion / unit)
        return [
            length,
            (pipe.diameter or 0) / dialect.diameter,
            max((pipe.roughness or 0) / dialect.roughness, 1e-9),  # EPANET refuses zero
            self.given.loss_coefficient(pipe.minor_loss),
            "Closed" if pipe.closed else "CV" if pipe.check_valve else "Open",
        ]

    def _pump(self, pump: Pump) -> list[object]:
        dialect, curve = self.dialect, pump.curve
        speed = [] if pump.speed == 1 else ["SPEED", pump.speed]
        if isinstance(curve, ConstantPower):
            power = curve.power / curve.specific_weight * dialect.pump_weight
            return ["POWER", power / dialect.power, *speed]
        if isinstance(curve, PumpCurve) and curve.coefficient and curve.exponent > _STEEPEST_CURVE:
            raise InputError(
                f"EPANET cannot express the exponent {curve.exponent:g} of {pump.label}. "
                f"Give one up to {_STEEPEST_CURVE}."
            )
        assert not isinstance(curve, PumpPolynomial)  # its Equivalent is a table
        return ["HEAD", self._curve(_points(curve), dialect.flow, dialect.length), *speed]

    def _valve(self, valve: Valve) -> list[object]:
        dialect = self.dialect
        setting: object = self._setting(valve)
        shares = (
            [self._curve(valve.curve, 0.01, 0.01)] if valve.kind == "PCV" and valve.curve else []
        )
        if valve.kind == "GPV" and valve.curve:
            setting = self._curve(valve.curve, dialect.flow, dialect.length)
        loss = self.given.loss_coefficient(valve.loss_coefficient)
        return [valve.diameter / dialect.diameter, valve.kind, setting, loss, *shares]

    def _setting(self, valve: Valve) -> float:
        if valve.kind == "TCV":
            return self.given.loss_coefficient(valve.coefficient)
        return (valve.setting or 0) / setting_unit(valve, self.dialect)

    def _curve(self, points: Points, x_unit: float, y_unit: float) -> str:
        self._curves += 1
        for x, y in points:
            self._add("CURVES", f"C{self._curves}", x / x_unit, y / y_unit)
        return f"C{self._curves}"

    def _order(self, link: Link) -> str | float:
        """The word or number that puts a link in this state."""
        if link.closed:
            return "CLOSED"
        if isinstance(link, Pump):
            return link.speed
        return (
            self._setting(link) if isinstance(link, Valve) and link.setting is not None else "OPEN"
        )

    def _control(self, control: Control) -> None:
        link = self.given.links[control.link]
        if isinstance(link, Pipe) and link.check_valve:
            raise InputError(
                f"EPANET cannot express a control on {link.label}, which has a check valve. "
                "Put the control on a pipe or valve beside it."
            )
        order = self._order(replace(replace(link, closed=False), **control.changes))
        name, junction = self.given.link_ids[link.name], self.given.node_ids[control.junction]
        test = "ABOVE" if control.above else "BELOW"
        pressure = _word(control.pressure / self.dialect.pressure)
        self._add("CONTROLS", f"LINK {name} {_word(order)} IF NODE {junction} {test} {pressure}")

    def _options(self) -> None:
        net, dialect = self.net, self.dialect
        relative = dialect.viscosity / VISCOSITY
        options: dict[str, object] = {
            "Units": dialect.flow_unit,
            "Headloss": dialect.formula,
            "Specific Gravity": dialect.specific_gravity,
            "Viscosity": relative if relative > 1e-3 else dialect.viscosity / dialect.length**2,
            "Accuracy": 1e-5,
            "Emitter Exponent": net.emitter_exponent,
        }
        if not net.emitter_backflow:
            options["Backflow Allowed"] = "NO"
        if rule := net.pressure_demand:
            low, high = rule.minimum / dialect.pressure, rule.required / dialect.pressure
            if low < 0 or high - low < LEAST_PRESSURE_RANGE * (1 - 1e-9):
                raise InputError(
                    "EPANET cannot express this pressure-driven demand. Give a minimum pressure "
                    "of zero or more, and a required one at least 1 kPa above it."
                )
            high = max(high, low + LEAST_PRESSURE_RANGE + 1e-8)
            options |= {"Demand Model": "PDA", "Required Pressure": high, "Minimum Pressure": low}
            options["Pressure Exponent"] = rule.exponent
        for option, value in options.items():
            self._add("OPTIONS", f"{option:<18}", value)


def _points(curve: PumpCurve | PumpTable) -> Points:
    """Points from which EPANET makes the same curve: it fits three, and joins any other number."""
    if isinstance(curve, PumpTable):
        flows = sorted({0.0, *(flow for flow, _ in curve.points)})
        flows += [1.1 * flows[-1]] * (len(flows) == 3)
    elif flow := curve.typical_flow:
        flows = [0.0, flow, flow * 3 ** (1 / curve.exponent)]
    else:  # EPANET needs a falling curve, so let a constant head lose 1 mm in 10 m³/s
        return [(0.0, curve.shutoff), (10.0, curve.shutoff - 1e-3)]
    return [(flow, curve.head(flow)) for flow in flows]
