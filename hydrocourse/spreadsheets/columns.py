"""What the headings and words of a network's tables mean.

A meaning that ends in "?" is less sure, and gives way to another column that has it more surely.
"""

import re
from functools import lru_cache

from hydrocourse.files.headed_table import Meaning, synonyms
from hydrocourse.files.headings import Heading, head_and_flow_sizes, key, sizes

COLUMNS = {
    "nodes": {
        "name": "node, nodes, node id, node name, node no, junction, junction id",
        "type": "kind, node type",
        "head": "H, total head, fixed head, HGL, hydraulic grade line, reservoir head, water "
        "surface, water surface elevation, surface elevation, reservoir level",
        "level": "water level",
        "depth": "water depth, initial level, init level",
        "elevation": "z, elev, ground level, ground elevation, height, altitude, RL, GL, "
        "reduced level, node elevation",
        "demand": "q, base demand, nodal demand, outflow, draw-off, withdrawal, consumption, Q out",
        "inflow": "supply, Q in",
        "x": "x coord, x coordinate, easting",
        "y": "y coord, y coordinate, northing",
    },
    "pipes": {
        "name": "pipe, pipes, pipe id, pipe name, pipe no, link, link id",
        "start": "from, from node, start node, node 1, upstream, upstream node, begin",
        "end": "to, to node, end node, node 2, downstream, downstream node",
        "type": "kind, link type",
        "length": "L, len, pipe length",
        "diameter": "D, dia, diam, pipe diameter, internal diameter, inside diameter, bore, size, "
        "DN, Ø",
        "roughness": "epsilon, eps, e, ks, absolute roughness, roughness height, pipe roughness, "
        "roughness coefficient, roughness k",
        "C": "C factor, C value, Hazen-Williams, Hazen-Williams C, HW C, C HW, roughness C, "
        "Hazen-Williams coefficient",
        "n": "",
        "Manning n": "Manning, Manning's n, roughness n",
        "friction factor": "f, Darcy f, Darcy friction factor, friction factor f, lambda, λ",
        "resistance": "R, resistance coefficient, resistance R",
        "exponent": "",
        "minor loss": "K, KL, Km, sum K, sum KL, SK, SKL, minor losses, minor loss coefficient, "
        "minor loss K, loss coefficient, loss coeff, local loss, fittings, fittings K",
        "pump head": "Hp, H0, shut-off head, pump shut-off head, cutoff head, pump",
        "pump flow": "duty flow, design flow",
        "pump coefficient": "",
        "pump exponent": "",
        "speed": "pump speed",
        "status": "initial status, state",
    },
    "settings": {"setting": "option, parameter, property, key, name", "value": "", "unit": "units"},
    "pumps": {
        "name": "pipe, pump, link",
        "flow": "Q, pump flow, discharge",
        "head": "H, Hp, pump head",
    },
}
NAMES = ("name", "start", "end")
QUANTITIES = {
    **dict.fromkeys(("head", "level", "depth", "elevation", "pump head"), "head"),
    **dict.fromkeys(("demand", "inflow", "flow", "pump flow"), "flow"),
    **{column: column for column in ("length", "diameter", "roughness")},
}
_YES, _NO = "y, true, t, 1, x, ✓, ✔", "n, false, f, 0, none"
_CHECK_VALVE = "CV, check, non-return valve, non-return, NRV, one-way valve, one-way, reflux valve"
_STATUSES = {"open": "opened, on, active", "closed": "shut, close, off"}
CHOICES = {
    "nodes": {
        "type": {"junction": "j, node, demand", "reservoir": "r, res, tank, source, fixed head"}
    },
    "pipes": {
        "type": {"pipe": "", "pump": "", "valve": "TCV", "check valve": f"{_CHECK_VALVE}, CV pipe"},
        "status": _STATUSES | {"check valve": _CHECK_VALVE},
        "check valve": {"yes": f"{_YES}, check valve, {_CHECK_VALVE}", "no": _NO},
        "open": {"yes": f"{_YES}, open, on", "no": f"{_NO}, closed, shut, off"},
        "closed": {"yes": f"{_YES}, closed, shut", "no": f"{_NO}, open"},
    },
}
# What a yes or a no in one of these columns says of a link.
ANSWERS = {("open", "yes"): "open", ("open", "no"): "closed", ("check valve", "yes"): "check valve"}
ANSWERS |= {("closed", "yes"): "closed", ("closed", "no"): "open"}
TEXT = (*NAMES, "setting", *CHOICES["pipes"])

_ANY_NAME = {"name???": "no, number", "name?": "id, label"}
_SYNONYMS = {
    role: synonyms(columns | _ANY_NAME if "name" in columns else columns)
    for role, columns in COLUMNS.items()
}
# A longer heading is one of these, or one from COLUMNS, with any of the role's padding.
_LONGER = {
    "nodes": {
        "demand": "use, usage, drawoff, required demand",
        "head": "hydraulic head, hydraulic grade, piezometric head",
        "elevation": "ground elev, base elevation, bottom elevation, floor elevation",
    },
    "pipes": {
        "diameter": "inner diameter, nominal diameter, internal dia",
        "C": "Hazen-Williams roughness, Hazen-Williams roughness coefficient, Hazen-Williams C "
        "factor, HW coefficient, C coefficient",
        "friction factor": "Darcy-Weisbach friction factor",
        "Manning n": "Manning coefficient, Manning's coefficient, Manning roughness",
        "roughness": "equivalent roughness, wall roughness, surface roughness",
        "minor loss": "sum K, sum minor loss, sum minor losses, sum minor loss coefficients, total "
        "K, total minor loss coefficient, minor loss coeff, local loss coefficient",
        "status": "valve status, valve position, open closed",
        "check valve": f"check valve, {_CHECK_VALVE}",
        "open": "open, in service, in use, active, enabled",
        "closed": "closed, shut",
    },
}
_PADDING = {
    "nodes": "the of at node nodal junction reservoir tank source supply water flow rate "
    "above datum",
    "pipes": "the of pipe link is has value",
}
_NAMING = {"id", "no", "nr", "number", "name", "label", "identifier", "ref", "code", "the", "of"}
_ELEMENTS = {"nodes": {"node", "junction"}, "pipes": {"pipe", "link"}, "pumps": {"pipe", "pump"}}
KINDS = {"reservoir": "nodes", "tank": "nodes", "pump": "pipes", "valve": "pipes"}
_ENDS = {
    "start": {"from", "start", "starting", "begin", "upstream", "us", "source", "origin", "1"},
    "end": {"to", "end", "ending", "stop", "finish", "downstream", "ds", "target", "2"},
}


def words_of(text: str) -> list[str]:
    """
    >>> words_of("StartNode_ID2")
    ['start', 'node', 'id', '2']
    """
    parted = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text[:200])
    return [key(word) for word in re.findall(r"[^\W\d_]+|\d+", parted)]


def _gist(text: str, role: str) -> frozenset[str]:
    return frozenset(words_of(text)) - set(_PADDING[role].split())


_BY_GIST = {
    role: {
        gist: column
        for columns in (dict(reversed(COLUMNS[role].items())), _LONGER[role])
        for column, others in columns.items()
        for text in (column, *others.split(","))
        # Beside other words, a lone letter or a word such as "height" might mean anything.
        if len("".join(gist := _gist(text, role))) > 2
        and not gist & {"height", "pump", "out", "size"}
        and column not in (*NAMES, "depth")
    }
    for role in _PADDING
}


def _longer(heading: Heading, role: str) -> str | None:
    words = set(words_of(heading.words))
    if not heading.unit and (rest := words - _NAMING):
        if rest <= _ELEMENTS.get(role, set()):
            return "name??"
        if len(rest) == 1 and KINDS.get(min(rest)) == role:
            return "name????"
        for column, marks in _ENDS.items() if role == "pipes" else ():
            if len(way := rest - {"node", "junction", "point"}) == 1 and way <= marks:
                return f"{column}?" if words != way or not min(way).isdigit() else None
    if role not in _PADDING:
        return None
    gist = _gist(heading.words, role)
    symbols = {word for word in gist if len(word) == 1}  # as in "Pipe length L"
    found = _BY_GIST[role].get(gist - symbols)
    if any(_SYNONYMS[role](Heading.of(symbol)) != found for symbol in symbols):
        found = None
    found = _BY_GIST[role].get(gist, found)
    return found and f"{found}?"


@lru_cache(4096)
def meaning_of(heading: Heading, role: str) -> str | None:
    """
    >>> [meaning_of(Heading.of(text), "pipes") for text in ("To", "Stop node ID", "k (mm)")]
    ['end', 'end?', 'roughness']
    """
    words, is_length = key(heading.words), heading.unit in sizes("roughness")
    if role == "pipes":  # texts use K for three things, and ID for two; the unit tells them apart
        if words == "k" and heading.unit:
            if is_length:
                return "roughness"
            return "resistance" if head_and_flow_sizes(heading.unit) else "minor loss"
        if words == "speed" and heading.unit in ("m/s", "ft/s"):
            return None
        if words == "id" and is_length:
            return "diameter"
        if words == "cv":  # or a valve's flow coefficient, if its cells are not yes and no
            return "check valve?"
    return _SYNONYMS[role](heading) or _longer(heading, role)


def meanings(role: str) -> Meaning:
    return lambda heading: meaning_of(heading, role)


@lru_cache(4096)
def choice_of(text: str, role: str, column: str) -> str | None:
    """Which of a column's few choices a cell gives."""
    for choice, others in CHOICES[role][column].items():
        spellings = [key(word) or word.strip() for word in (choice, *others.split(",")) if word]
        if (key(text) or text) in spellings:
            return choice
    return None


def loosely(name: str) -> str:
    """A name without the differences between J1 and j-1."""
    return re.sub(r"(?<=[^\W\d_])[\s_–-]+(?=\w)|\.0$", "", name.casefold())
