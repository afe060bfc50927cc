"""A network made only of what EPANET has, with the same heads and flows as the one given."""

import re
from collections import Counter, defaultdict
from collections.abc import Container, Iterable
from dataclasses import replace

import numpy as np

from hydrocourse.epanet.inp_source import source_of
from hydrocourse.epanet.inp_units import FLOW_UNITS, WATER_WEIGHT, Dialect
from hydrocourse.errors import InputError, listed
from hydrocourse.network import Network
from hydrocourse.network.datum import require_pressures
from hydrocourse.network.elements import Junction, Link, Node, Pipe, Pump, Valve, pump_curve
from hydrocourse.network.model import require_network
from hydrocourse.network.time_zero import as_given
from hydrocourse.physics.laws import DarcyWeisbach, HazenWilliams, Law, minor_resistance
from hydrocourse.physics.pumps import ConstantPower, PumpPolynomial

_LONGEST_NAME = 31  # bytes
_NO_LENGTH = 1e-6  # m: EPANET refuses zero
_ANY_LENGTH, _ANY_DIAMETER = 1000.0, 0.3  # m, for a pipe given only by its resistance
_SMOOTH = {"H-W": 150.0, "C-M": 0.009, "D-W": 1e-12}
_CLOSE_ENOUGH = 3e-5  # a relative change in a loss that is not worth an untidy number


class Equivalent:
    """`nodes` and `links` keep their own names; `node_ids` and `link_ids` give EPANET's.

    `pumps` names the pump taken out of each pipe. `caveats` says what could not be made the same.
    """

    def __init__(self, net: Network) -> None:
        require_network(net, "write_inp")
        net.check()
        require_pressures(net, "EPANET")
        self.net, self.source, self.dialect = net, source_of(net), _dialect(net)
        # A code page that was guessed may be wrong, but it gives back the bytes that were read.
        self.encoding = self.source.options.inp.guessed or "utf-8"
        self.pumps: dict[str, str] = {}
        self._law = self.dialect.law
        self.caveats: list[str] = []
        self.nodes: dict[str, Node] = dict(net.nodes)
        self.links: dict[str, Link] = dict(net.links)
        for link in net.links.values():
            link = as_given(net, link)
            self.links[link.name] = self._pipe(link) if isinstance(link, Pipe) else link
        self._part_valves()
        self._tabulate_pumps()
        self._check_friction()
        self.node_ids, self.link_ids = self._ids(self.nodes), self._ids(self.links)
        self.pattern_ids = self._ids(net.schedule.patterns)
        self.rule_ids = self._ids(rule.name for rule in net.schedule.rules)
        if not self.dialect.us:
            self.caveats += misread_kw(net)

    def loss_coefficient(self, coefficient: float) -> float:
        """The K that loses as much under EPANET's g, as the file states it."""
        scale = self.dialect.gravity / self.net.gravity / self.dialect.minor_loss
        return coefficient if abs(scale - 1) < _CLOSE_ENOUGH else coefficient * scale

    def _pipe(self, pipe: Pipe) -> Pipe:
        net, formula = self.net, self.dialect.formula
        if pipe.pump:
            if pipe.leak_area or pipe.leak_expansion:
                raise InputError(
                    f"EPANET cannot express a pump in leaking {pipe.label}. Use add_pump."
                )
            # The pump keeps the flow from reversing, and a control may still close the pipe.
            outlet = self._twin(pipe.start, f"{pipe.name}-pump")
            name = self.pumps[pipe.name] = unused(f"{pipe.name}-pump", self.links)
            self.links[name] = Pump(name, pipe.start, outlet, pipe.pump)
            pipe = replace(pipe, start=outlet, pump=None, check_valve=False)
        exponent = _fixed_exponent(net, pipe)
        if exponent is None or (_by_law(pipe) and net.law == self._law):
            return pipe
        length, diameter = pipe.length or _ANY_LENGTH, pipe.diameter or _ANY_DIAMETER
        resistance = _resistance(net, pipe)
        plain = replace(
            pipe,
            resistance=None,
            exponent=None,
            friction_factor=None,
            roughness=_SMOOTH[formula],
            length=length,
            diameter=diameter,
        )
        if not resistance:
            return replace(plain, length=_NO_LENGTH)
        if exponent == self._law.exponent and formula != "D-W":
            same_law = type(net.law) is type(self._law) and _by_law(pipe)
            roughness = (pipe.roughness if same_law else None) or _SMOOTH[formula]
            ratio = resistance / _power_resistance(self._law, length, diameter, roughness)
            if abs(ratio - 1) > _CLOSE_ENOUGH:
                roughness *= ratio ** (-1 / exponent if formula == "H-W" else 1 / exponent)
            return replace(plain, roughness=roughness)
        if exponent == 2:
            fittings = resistance / minor_resistance(1, diameter, net.gravity)
            return replace(plain, length=_NO_LENGTH, minor_loss=pipe.minor_loss + fittings)
        raise InputError(
            f"EPANET cannot express the exponent {exponent:g} of {pipe.label} in a {formula} "
            "file. Give it a roughness, or an exponent of 2, or give every pipe 1.852."
        )

    def _tabulate_pumps(self) -> None:
        for name, link in self.links.items():
            if isinstance(link, Pump) and isinstance(link.curve, PumpPolynomial):
                self.links[name] = replace(link, curve=link.curve.as_table())
                self.caveats.append(
                    f"EPANET has no polynomial curve, so that of {link.label} is given as points."
                    + " The part that rises is left out." * bool(link.curve.peak_flow)
                )

    def _twin(self, node: str, name: str) -> str:
        """A new junction in the same place as a node."""
        name, beside = unused(name, self.nodes), self.nodes[node]
        self.nodes[name] = Junction(name, beside.elevation, position=beside.position)
        return name

    def _part_valves(self) -> None:
        """EPANET wants a pipe between a regulator and a fixed head, or the node another holds."""
        kinds = "PRV", "PSV", "FCV"
        valves = [k for k in self.links.values() if isinstance(k, Valve) and k.kind in kinds]
        holders = defaultdict(list)
        for valve in valves:
            if valve.kind != "FCV":
                holders[valve.end if valve.kind == "PRV" else valve.start].append(valve)
        for valve in valves:
            ends = {"start": valve.start, "end": valve.end}
            for side, node in ends.items():
                barring = {"start": "PRV", "end": "PSV"}[side]
                others = [other for other in holders[node] if other is not valve]
                clash = any(other.kind in (barring, valve.kind) for other in others)
                if clash or not isinstance(self.nodes[node], Junction):
                    ends[side] = self._stub(node, f"{valve.name}-{side}")
            self.links[valve.name] = replace(valve, start=ends["start"], end=ends["end"])

    def _stub(self, node: str, name: str) -> str:
        twin, name = self._twin(node, name), unused(name, self.links)
        self.links[name] = Pipe(name, node, twin, 0.01, 1.0, _SMOOTH[self.dialect.formula])
        return twin

    def _check_friction(self) -> None:
        law = self.net.law
        if self.dialect.formula != "D-W" or not isinstance(law, DarcyWeisbach):
            return
        if law.friction != "swamee-jain":
            self.caveats.append(
                f"EPANET has no {str(law.friction).title()} formula. It uses Swamee and Jain's, "
                "so friction losses differ by about 1%."
            )
        elif abs(self.net.gravity / self.dialect.gravity - 1) > 1e-3:
            self.caveats.append(f"EPANET's g is 32.2 ft/s², not {self.net.gravity:g} m/s².")

    def _ids(self, names: Iterable[str]) -> dict[str, str]:
        names = list(names)
        ids = {name: name for name in names if _allowed(name, self.encoding) == name}
        taken, renamed = set(ids), [name for name in names if name not in ids]
        for name in renamed:
            ids[name] = unused(_allowed(name, self.encoding, _LONGEST_NAME - 6), taken)
            taken.add(ids[name])
        added = (self.nodes.keys() - self.net.nodes) | (self.links.keys() - self.net.links)
        if renamed := [name for name in renamed if name not in added]:
            self.caveats.append(
                f"EPANET's names have at most {_LONGEST_NAME} bytes, and no spaces, quotes or "
                f"semicolons. So {listed(renamed, 3)} became {listed(map(ids.get, renamed), 3)}."
            )
        return ids


def _allowed(name: str, encoding: str, longest: int = _LONGEST_NAME) -> str:
    cleaned = re.sub(r'[\s;"\x00-\x1f]|^\[', "_", name, flags=re.ASCII)
    try:
        if len(cleaned.encode(encoding)) <= longest:
            return cleaned
    except UnicodeError:
        pass
    return cleaned.encode(errors="replace")[:longest].decode(errors="ignore")


def unused(name: str, taken: Container[str]) -> str:
    candidate, count = name, 1
    while candidate in taken:
        count += 1
        candidate = f"{name}-{count}"
    return candidate


def _by_law(pipe: Pipe) -> bool:
    return pipe.resistance is None and pipe.friction_factor is None


def _fixed_exponent(net: Network, pipe: Pipe) -> float | None:
    """n in h = R Qⁿ, or None if R changes with the flow."""
    if _by_law(pipe) and isinstance(getattr(net.law, "friction", None), str):
        return None
    return 2.0 if pipe.friction_factor is not None else pipe.exponent or net.law.exponent


def _resistance(net: Network, pipe: Pipe) -> float:
    if pipe.resistance is not None:
        return pipe.resistance
    if pipe.friction_factor == 0:
        return 0.0
    law = DarcyWeisbach(pipe.friction_factor) if pipe.friction_factor else net.law
    return _power_resistance(law, pipe.length, pipe.diameter, pipe.roughness, net.gravity)


def _power_resistance(
    law: Law, length: float | None, diameter: float | None, wall: float | None, gravity: float = 0
) -> float:
    sizes = np.array([[1], [length], [diameter], [wall]], float)
    return float(law.resistance(sizes[0], sizes[1], sizes[2], sizes[3], gravity)[0][0])


def misread_kw(net: Network) -> list[str]:
    """What must be said of constant power in an SI file."""
    pumps = [k.name for k in net.links.values() if isinstance(pump_curve(k), ConstantPower)]
    if not pumps:
        return []
    return [f"EPANET 2.3.5 converts the kW of {listed(pumps)} twice, and gives 34% too much head."]


def _dialect(net: Network) -> Dialect:
    exponents = Counter(_fixed_exponent(net, pipe) for pipe in net.pipes.values())
    if None in exponents:
        formula = "D-W"
    elif HazenWilliams.exponent in exponents or not exponents:
        formula = "H-W"
    else:
        formula = "C-M"  # the one law of EPANET's with a fixed R and n = 2
    flow = next(key for key, (name, _) in FLOW_UNITS.items() if name == net.units.flow)
    dialect = Dialect("LPS" if flow == "CMS" else flow, formula)  # EPANET 2.2 has no CMS
    # EPANET 2.3.5 misreads kW, and all versions agree on hp.
    if not dialect.us and any(isinstance(pump_curve(k), ConstantPower) for k in net.links.values()):
        dialect = Dialect("GPM", formula)
    if source := net._source:  # what is kept as typed is in the file's own units
        dialect = source.options.dialect
        dialect = replace(dialect, formula=formula) if exponents else dialect
    viscosity = getattr(net.law, "viscosity", None)
    return replace(
        dialect,
        specific_gravity=net.density * net.gravity / WATER_WEIGHT,
        viscosity=viscosity * dialect.rounding if viscosity else dialect.viscosity,
    )
