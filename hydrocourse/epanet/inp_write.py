"""Writing a network as an EPANET input file."""

from hydrocourse.epanet.inp_day import has_volume_curve
from hydrocourse.epanet.inp_equivalent import Equivalent, unused
from hydrocourse.epanet.inp_line import Line
from hydrocourse.epanet.inp_links import pump_keywords, read_pump, read_valve
from hydrocourse.epanet.inp_options import LEAST_PRESSURE_RANGE, is_stray, option_key
from hydrocourse.epanet.inp_sheet import Sheet
from hydrocourse.epanet.inp_units import VISCOSITY
from hydrocourse.epanet.inp_write_day import DayWriter, standing_order
from hydrocourse.errors import InputError, warn
from hydrocourse.files.output import write_file
from hydrocourse.files.text import FilePath
from hydrocourse.network import Network
from hydrocourse.network.elements import Junction, Link, Node, Pipe, Pump, Reservoir, Tank, Valve
from hydrocourse.network.schedule import Demand
from hydrocourse.network.time_zero import demands_of, head_of
from hydrocourse.physics.curves import Points
from hydrocourse.physics.pumps import ConstantPower, PumpCurve, PumpPolynomial, PumpTable

_ANY_TANK_SIZE = 10.0  # m: time zero depends on neither a tank's width nor its spare height
_NO_TOP = 1000.0  # m
_STEEPEST_CURVE = 20


def write_inp(net: Network, path: FilePath, *, overwrite: bool = False) -> None:
    """Write a network as an EPANET input file, with the same heads and flows through the day.

    All else that its own file held, such as water quality, the map and comments, is written too.
    What EPANET can only come near is a warning; what it cannot express is an InputError.
    """
    try:
        contents = inp_contents(equivalent := Equivalent(net))
    except ArithmeticError:
        raise InputError(
            "A number in the network is far too large or too small to write."
        ) from None
    write_file(path, contents, overwrite=overwrite)
    for caveat in equivalent.caveats:
        warn(caveat)


def inp_contents(equivalent: Equivalent) -> bytes:
    return _Writer(equivalent).sheet.contents()


class _Writer:
    def __init__(self, equivalent: Equivalent) -> None:
        self.given, self.net, self.dialect = equivalent, equivalent.net, equivalent.dialect
        self.source, self.sheet = equivalent.source, Sheet(equivalent)
        self._add, self.day = self.sheet.add, DayWriter(equivalent, self.sheet)
        self._multiplier = self.source.options.multiplier or 1.0
        self._constant: str | None = None
        self._title()
        self.day.write()
        for node in equivalent.nodes.values():
            self._node(node)
        for link in equivalent.links.values():
            self._link(link)
        self._options()

    def _title(self) -> None:
        rows, old = self.sheet.rows["TITLE"], self.source.net.title
        if self.net.title != old or not rows:
            place = next((k for k, row in enumerate(rows) if old and row.strip() == old), None)
            title = " ".join(self.net.title.split()).lstrip("[; ")[:200]
            rows[place or 0 : 0 if place is None else place + 1] = [title]

    def _node(self, node: Node) -> None:
        name = self.given.node_ids[node.name]
        line = self.source.node_lines.get(node.name)
        if node.position:
            self._add("COORDINATES", name, *(f"{value:z.15g}" for value in node.position))
        if isinstance(node, Junction):
            self._junction(name, node)
        elif isinstance(node, Tank):
            self._add("TANKS", name, *self._tank(node, line))
        else:
            self._reservoir(name, node, line)

    def _junction(self, name: str, junction: Junction) -> None:
        dialect, demands = self.dialect, demands_of(self.net, junction)
        cells = [self._demand(demand) for demand in demands]
        self._add("JUNCTIONS", name, junction.elevation / dialect.length, *cells[0])
        if len(demands) > 1 or demands[0].category:
            for demand, row in zip(demands, cells, strict=True):
                self._add("DEMANDS", name, *row, *[f";{demand.category}"] * bool(demand.category))
        if junction.emitter:
            flow = junction.emitter * dialect.emitter_pressure**self.net.emitter_exponent
            self._add("EMITTERS", name, flow / dialect.flow)

    def _demand(self, demand: Demand) -> list[object]:
        base, ids = demand.base / self._multiplier / self.dialect.flow, self.given.pattern_ids
        if demand.pattern is not None:
            return [base] if demand.by_default else [base, ids[demand.pattern]]
        # EPANET would give its default pattern to a demand that names none.
        if not base or self.source.options.default_name not in ids:
            return [base]
        if not self._constant:
            self._constant = unused("Constant", set(ids.values()))
            self.day.pattern(self._constant, (1.0,))
        return [base, self._constant]

    def _reservoir(self, name: str, reservoir: Reservoir, line: Line | None) -> None:
        (head, pattern), length = head_of(self.net, reservoir), self.dialect.length
        if line and len(line.words) > 3 and pattern is None:  # a tank of no diameter
            floor = head / length - line.value(2, "the level")
            self._add("TANKS", name, floor, *(word or "*" for word in line.words[2:]))
        else:
            patterns = [] if pattern is None else [self.given.pattern_ids[pattern]]
            self._add("RESERVOIRS", name, head / length, *patterns)

    def _tank(self, tank: Tank, line: Line | None) -> list[object]:
        length, varies = self.dialect.length, self.net.schedule.varies or self.net.times.duration
        top = tank.max_level
        if top is None:
            spare = _NO_TOP if varies else _ANY_TANK_SIZE
            top = tank.volume_curve[-1][0] if tank.volume_curve else tank.level + spare
        if varies and not (tank.diameter or tank.volume_curve):
            self.given.caveats.append(f"{tank.label} has no size, and is written as 10 m across.")
        below = min(tank.min_level, 0)  # EPANET has no negative levels
        levels = (level - below for level in (tank.level, tank.min_level, top))
        sizes = tank.elevation + below, *levels, tank.diameter or _ANY_TANK_SIZE
        read = self.source.net.nodes.get(tank.name)
        curve = "*"
        if line and isinstance(read, Tank) and read.volume_curve == tank.volume_curve:
            curve = line.words[7] if has_volume_curve(line) else curve
        elif tank.volume_curve:
            curve = self.sheet.curve(tank.volume_curve, length, length**3)
        least_volume = line.words[6] if line and len(line.words) > 6 else 0
        rest = [curve, "YES"] if tank.overflow else [curve] * (curve != "*")
        return [*(size / length for size in sizes), least_volume, *rest]

    def _link(self, link: Link) -> None:
        name, ids = self.given.link_ids[link.name], self.given.node_ids
        ends = ids[link.start], ids[link.end]
        line = self.source.link_lines.get(link.name)
        if isinstance(link, Pipe):
            self._add("PIPES", name, *ends, *self._pipe(name, link))
            return
        if isinstance(link, Pump):
            self._add("PUMPS", name, *ends, *self._pump(link, line))
        else:
            self._add("VALVES", name, *ends, *self._valve(link, line))
        order = standing_order(link)
        if order == "closed" or (order == "open" and getattr(link, "kind", "") != "GPV"):
            self._add("STATUS", name, str(order).upper())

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

    def _pump(self, pump: Pump, line: Line | None) -> list[object]:
        dialect, curve = self.dialect, pump.curve
        speed: list[object] = [] if pump.speed == 1 else ["SPEED", pump.speed]
        if pattern := self.net.schedule.speeds.get(pump.name):
            speed += ["PATTERN", self.given.pattern_ids[pattern]]
        place = pump_keywords(line).get("HEAD") if line else None
        if line and place and read_pump(line, self.source.options).curve == curve:
            return ["HEAD", line.words[place], *speed]
        if isinstance(curve, ConstantPower):
            power = curve.power / curve.specific_weight * dialect.pump_weight
            return ["POWER", power / dialect.power, *speed]
        if isinstance(curve, PumpCurve) and curve.coefficient and curve.exponent > _STEEPEST_CURVE:
            raise InputError(
                f"EPANET cannot express the exponent {curve.exponent:g} of {pump.label}. "
                f"Give one up to {_STEEPEST_CURVE}."
            )
        assert not isinstance(curve, PumpPolynomial)  # its Equivalent is a table
        return ["HEAD", self.sheet.curve(_points(curve), dialect.flow, dialect.length), *speed]

    def _valve(self, valve: Valve, line: Line | None) -> list[object]:
        dialect, typed = self.dialect, line.words if line else []
        read = read_valve(line, self.source.options) if line else None
        if read and (read.kind, read.curve) != (valve.kind, valve.curve):
            typed = []
        setting: object = valve.setting
        if valve.kind == "GPV" and valve.curve:
            curve = valve.curve, dialect.flow, dialect.length
            setting = typed[5] if typed else self.sheet.curve(*curve)
        elif setting is None and len(typed) > 5:  # its status overrules it, but may be taken away
            setting = typed[5]
        else:
            idle = valve.coefficient if valve.kind == "TCV" else 0.0
            setting = self.day.order(valve, idle if valve.setting is None else valve.setting)
        shares = []
        if valve.kind == "PCV" and valve.curve:
            shares = typed[7:8] or [self.sheet.curve(valve.curve, 0.01, 0.01)]
        loss = self.given.loss_coefficient(valve.loss_coefficient)
        return [valve.diameter / dialect.diameter, valve.kind, setting, loss, *shares]

    def _options(self) -> None:
        net, dialect = self.net, self.dialect
        relative = dialect.viscosity / VISCOSITY
        options: dict[str, object] = {
            "Units": dialect.flow_unit,
            "Headloss": dialect.formula,
            "Specific Gravity": dialect.specific_gravity,
            "Viscosity": relative if relative > 1e-3 else dialect.viscosity / dialect.length**2,
            "Emitter Exponent": net.emitter_exponent,
        }
        if not net._source:
            options["Accuracy"] = 1e-5
        if self._multiplier != 1 or self.source.options.states("DEMAND"):
            options["Demand Multiplier"] = self._multiplier
        if not net.emitter_backflow or self.source.options.states("BACK"):
            options["Backflow Allowed"] = "YES" if net.emitter_backflow else "NO"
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
        keys = {option_key(Line.of(option))[0] for option in options} - {None}
        self.sheet.drop("OPTIONS", lambda line: option_key(line)[0] in keys)
        kept, self.sheet.rows["OPTIONS"] = self.sheet.rows["OPTIONS"], []
        for option, value in options.items():
            self._add("OPTIONS", f"{option:<18}", value)
        for row in kept:  # EPANET refuses an option that it does not know
            stray = bool((line := Line.of(row)).words) and is_stray(line)
            self.sheet.rows["OPTIONS"].append(";" * stray + row)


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
