"""The settings table: the title, the friction law and the constants of a problem."""

from hydrocourse.errors import InputError, listed, unknown
from hydrocourse.files.faults import Faults
from hydrocourse.files.headed_table import Row, Table, synonyms
from hydrocourse.files.headings import (
    Heading,
    head_and_flow_sizes,
    key,
    sizes,
    unit_named,
    unit_remedy,
)
from hydrocourse.files.numerals import is_quantity, split_unit
from hydrocourse.physics import GRAVITY
from hydrocourse.physics.friction import FORMULAS
from hydrocourse.physics.laws import DarcyWeisbach, HazenWilliams, Law, Manning
from hydrocourse.physics.water import water_density, water_viscosity
from hydrocourse.units import SIZES

_SETTINGS = {
    "title": "",
    "source": "reference",
    "note": "notes, comment, description",
    "law": "head loss, head loss law, head loss formula, friction law",
    "friction": "friction formula, friction factor, f",
    "viscosity": "kinematic viscosity, nu",
    "temperature": "water temperature",
    "gravity": "g",
    "density": "rho",
    "specific weight": "unit weight, gamma",
    "law constant": "constant",
    "diameter exponent": "",
    "flow unit": "flow units",
    "pressure unit": "pressure units",
}
_LAWS: dict[str, type[Law]] = {
    "Darcy-Weisbach": DarcyWeisbach,
    "Hazen-Williams": HazenWilliams,
    "Manning": Manning,
}
_law_named = synonyms({"Darcy-Weisbach": "D-W, Darcy", "Hazen-Williams": "H-W", "Manning": "C-M"})
_setting_named = synonyms(_SETTINGS)


def law_name(kind: type[Law]) -> str:
    return next(name for name, law in _LAWS.items() if issubclass(kind, law))


def is_setting(cells: list[str]) -> bool:
    """Whether a row gives a number for something that belongs in the settings table."""
    named = {_setting_named(Heading.of(cell)) for cell in cells if cell}
    return any(map(is_quantity, cells)) and bool(named - {None, "title", "source", "note"})


class Settings:
    """The rows of a settings table, by what each one sets. The table may be absent."""

    def __init__(self, table: Table | None, faults: Faults) -> None:
        self._rows: dict[str, tuple[Heading, Row]] = {}
        for row in table.rows if table else ():
            with faults:
                self._add(row)

    def _add(self, row: Row) -> None:
        heading = Heading.of(row.cell("setting"))
        if row.has("unit") and not heading.unit:
            heading = Heading.of(f"{heading.words} ({row.cell('unit')})")
        if not row.has("value"):
            return
        if (name := _setting_named(heading)) is None:
            raise unknown("setting", heading.words.lower(), _SETTINGS, row.table.where(row.line))
        if name in self._rows and name != "note":
            raise row.error(f"the {name} is set twice. Remove one row.")
        unit = split_unit(row.cell("value"))[1] or heading.unit
        self._rows[name] = heading._replace(unit=unit), row

    def check(self, faults: Faults) -> None:
        """Try each constant on its own, so that one fault does not hide the next."""
        for name in ("viscosity", "gravity", "density", "specific weight"):
            with faults:
                _ = name in self._rows and self._positive(name)
        for quantity in "flow", "pressure":
            with faults:
                self.unit(quantity)
        for name in "_temperature", "_friction":
            with faults:
                getattr(self, name)

    def text(self, name: str) -> str:
        return self._rows[name][1].text("value") if name in self._rows else ""

    def unit(self, quantity: str) -> str:
        """The unit in which flows or pressures are to be shown, or ""."""
        text = self.text(f"{quantity} unit")
        unit = unit_named(text) or text
        if unit and unit not in SIZES[quantity]:
            raise self._error(f"{quantity} unit", f"give one of {', '.join(SIZES[quantity])}.")
        return unit

    @property
    def gravity(self) -> float:
        return self._positive("gravity") if "gravity" in self._rows else GRAVITY

    @property
    def density(self) -> float:
        if "specific weight" in self._rows:
            if "density" in self._rows:
                raise self._error("density", "the specific weight is given too. Keep one.")
            return self._positive("specific weight") / self.gravity
        if "density" in self._rows:
            return self._positive("density")
        return water_density(self._temperature)

    def law(self, implied: type[Law] | None) -> Law:
        """The law that is set, or failing that the one that the pipe table implies."""
        kind = implied or DarcyWeisbach
        if text := self.text("law"):
            if (name := _law_named(Heading.of(text))) is None:
                raise self._error("law", f"'{text}' is no law. The laws are {listed(_LAWS)}.")
            kind = _LAWS[name]
        darcy = kind is DarcyWeisbach
        for name in ("law constant", "diameter exponent") if darcy else ("friction",):
            if name in self._rows:
                raise self._error(name, f"{law_name(kind)} takes no {name}. Remove the row.")
        law = kind()
        if isinstance(law, DarcyWeisbach):
            stated = "viscosity" in self._rows
            nu = self._positive("viscosity") if stated else water_viscosity(self._temperature)
            return DarcyWeisbach(self._friction, nu)
        return self._with_constants(law)

    @property
    def _friction(self) -> str | float:
        text = self.text("friction") or "colebrook"
        if not text[0].isalpha():
            return self._positive("friction", has_unit=False)
        for formula in FORMULAS:
            if key(text).removesuffix("white") == key(formula):
                return formula
        raise self._error("friction", f"'{text}' is none of {listed(FORMULAS)}, nor a number.")

    @property
    def _temperature(self) -> float:
        if "temperature" not in self._rows:
            return 20.0
        heading, row = self._rows["temperature"]
        degrees = row.number("value", with_unit=True)
        celsius = (degrees - 32 * (heading.unit == "°F")) * self._size("temperature")
        if not 0 <= celsius <= 100:
            raise self._error("temperature", "give a temperature at which water is liquid.")
        return celsius

    def _with_constants(self, law: HazenWilliams | Manning) -> Law:
        given = [name for name in ("law constant", "diameter exponent") if name in self._rows]
        if not given:
            return law
        if len(given) == 1:
            raise self._error(given[0], "give both 'Law constant' and 'Diameter exponent'.")
        if (pair := head_and_flow_sizes(self._rows["law constant"][0].unit)) is None:
            raise self._error(
                "law constant", "state its units of head and flow, such as (m, m3/s) or (ft, cfs)."
            )
        constant, power = (self._positive(name, has_unit=False) for name in given)
        if power > 6:
            raise self._error("diameter exponent", f"it is {power:g}. It should be near 5.")
        return type(law)(constant * pair[0] ** power / pair[1] ** law.exponent, power)

    def _positive(self, name: str, *, has_unit: bool = True) -> float:
        value = self._rows[name][1].number("value", with_unit=has_unit)
        if value <= 0:
            raise self._error(name, f"the {name} is {value:g}. Give a number above zero.")
        return value * self._size(name) if has_unit else value

    def _size(self, name: str) -> float:
        heading, row = self._rows[name]
        if heading.unit not in sizes(name):
            raise row.error(unit_remedy(heading, name), "setting")
        return sizes(name)[heading.unit]

    def _error(self, name: str, message: str) -> InputError:
        return self._rows[name][1].error(message, "value")
