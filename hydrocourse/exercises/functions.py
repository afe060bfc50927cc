"""Questions that are answered with a function, which is tried on several cases."""

import copy
import inspect
import re
import reprlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from numbers import Real
from typing import Any, ClassVar, Literal

import numpy as np

from hydrocourse.exercises.page import Block, Verbatim
from hydrocourse.exercises.slips import SIGN
from hydrocourse.exercises.verdict import Verdict, blank, unreadable, wrong
from hydrocourse.exercises.working import Mistake

# The lessons use no type annotations, so a model answer is shown without its own.
_ANNOTATION = r"(: | -> )(float|Any|list\[float\]|tuple\[float, float\])"

NEGATIVE_ROOT = Mistake(
    "the root of a negative number",
    "Take the root of the size, with `abs`, and deal with the sign separately.",
)
_UNIT = "Check the unit that is asked for."
_FACTORS = {
    SIGN: -1.0,
    Mistake("a result 1000 times too large", _UNIT): 1e3,
    Mistake("a result 1000 times too small", _UNIT): 1e-3,
}


@dataclass(frozen=True)
class Write:
    """A function to write. It must agree with `model`, which the solution prints, on each case.

    Each of `mistakes` is the function as it would be with that mistake in it.
    """

    model: Callable[..., Any]
    returns: str
    cases: Sequence[tuple[Any, ...]]
    mistakes: Mapping[Mistake, Any]
    reasons: Sequence[Block]
    tolerance: float = 0.01
    kind: ClassVar[str] = "write"

    @property
    def _parameters(self) -> list[str]:
        return list(inspect.signature(self.model).parameters)

    @cached_property
    def _result(self) -> Callable[[Callable[..., Any], int], Any]:
        """What the model or a mistake gives in a case. Some solve a network to find it."""
        return cache(lambda function, place: function(*self.cases[place]))

    @property
    def signature(self) -> str:
        return f"{self.model.__name__}({', '.join(self._parameters)})"

    def prompt(self) -> list[Block]:
        return [f"**Write the function** `{self.signature}`, which returns {self.returns}."]

    def solution(self) -> list[Block]:
        source = re.sub(_ANNOTATION, "", inspect.getsource(self.model))
        body = source.partition(":\n")[2]
        result = _shown(self.model(*self.cases[-1]))
        return [
            *self.reasons,
            Verbatim(f"def {self.signature}:\n{body.rstrip()}"),
            "On the last case:",
            Verbatim(f"{self._arguments(self.cases[-1])}\nreturns {result}"),
        ]

    def key(self) -> str:
        return f"a function that agrees with `{self.model.__name__}` in the worked solution"

    def mark(self, answer: object) -> Verdict:
        unwritten = "Write the function, end it with `return` and its result, and run it again."
        if answer is None:
            return blank(unwritten)
        if not callable(answer):
            return unreadable(answer, "`check` needs the function's name, with no brackets.")
        results = [_call(answer, case, "ignore") for case in self.cases]
        if all(result is None or result is ... for result in results):
            return blank(f"The function returns nothing so far. {unwritten}")
        failed = self._agreed(results, self.model)
        if failed == len(self.cases):
            every = "both" if len(self.cases) == 2 else f"all {len(self.cases)}"
            return Verdict(f"**Correct** on {every} cases.", ok=True)
        case, result = self.cases[failed], results[failed]
        outcome = "raised  " if isinstance(result, BaseException) else "returned"
        opening: list[Block] = [
            f"**Not yet:** case {failed + 1} of {len(self.cases)} is the first that fails.",
            Verbatim(
                f"{self._arguments(case)}\n\n{outcome} {_shown(result)}\n"
                f"expected {_shown(self._result(self.model, failed))}"
            ),
        ]
        if _takes_negative_root(answer, case):
            return wrong(opening, [NEGATIVE_ROOT])
        if isinstance(result, BaseException):
            return Verdict(*opening, "Call it yourself with these values to see the line.")
        given, wanted = _array(result).size, np.size(self._result(self.model, failed))
        if given not in (0, wanted):
            return Verdict(*opening, f"The count of numbers is {given}, and should be {wanted}.")
        # A mistake must explain the case that fails. One that explains more cases is likelier.
        reach = {m: self._agreed(results, function) for m, function in self.mistakes.items()}
        if max(reach.values(), default=0) <= failed:
            reach = {m: self._agreed(results, self.model, factor) for m, factor in _FACTORS.items()}
        most = max(failed + 1, *reach.values())
        return wrong(opening, [mistake for mistake in reach if reach[mistake] == most])

    def _arguments(self, case: tuple[Any, ...]) -> str:
        pairs = zip(self._parameters, case, strict=True)
        return "\n".join(f"{name} = {value!r}" for name, value in pairs)

    def _agreed(
        self, results: list[object], function: Callable[..., Any], factor: float = 1
    ) -> int:
        """On how many cases, from the first, the results are `factor` times the function's."""
        for place, result in enumerate(results):
            got, wanted = _array(result), factor * np.ravel(self._result(function, place))
            # A value near zero among larger ones is allowed their round-off.
            allowed = self.tolerance * np.maximum(np.abs(wanted), np.abs(wanted).max() / 100)
            if got.shape != wanted.shape or not np.all(np.abs(got - wanted) <= allowed + 1e-9):
                return place
        return len(self.cases)


def overruled(model: Callable[..., Any], **values: object) -> Callable[..., Any]:
    """The model with some arguments replaced, as when a student leaves a term out."""
    names = inspect.signature(model).parameters
    return lambda *case: model(**dict(zip(names, case, strict=True)) | values)


def _call(
    function: Callable[..., Any], case: tuple[Any, ...], invalid: Literal["ignore", "raise"]
) -> object:
    """What a student's function returns, or the exception that it raises."""
    try:
        with np.errstate(all="ignore", invalid=invalid):
            try:
                return function(*copy.deepcopy(case))
            except (TypeError, AttributeError) as error:
                if not re.search("list|sequence", str(error)):
                    raise
                # The lessons write `H - HJ` for all pipes at once, which a list cannot do.
                return function(*(np.array(v, float) if isinstance(v, list) else v for v in case))
    except (Exception, SystemExit) as error:
        return error


def _array(result: object, kinds: str = "iuf") -> np.ndarray[Any, Any]:
    """A result as a flat array, empty unless it is made of numbers of these kinds."""
    try:
        values = np.ravel(np.asarray(result))
    except (TypeError, ValueError):
        return np.array([])
    return values if values.dtype.kind in kinds else np.array([])


def _takes_negative_root(function: Callable[..., Any], case: tuple[Any, ...]) -> bool:
    """Python answers such a root with a complex number, NumPy with NaN, `math` with an error."""
    result = _call(function, case, "ignore")
    if isinstance(result, ValueError):
        return bool(re.search("math domain|expected a nonnegative", str(result)))
    if np.isnan(_array(result)).any():
        return bool(re.search("sqrt|power", str(_call(function, case, "raise"))))
    return _array(result, "c").size > 0


def _shown(result: object) -> str:
    if isinstance(result, BaseException):
        return f"{type(result).__name__}: {result}"
    if _array(result, "c").size:
        return "a complex number"
    values = _array(result)
    if not 0 < len(values) <= 20:
        return reprlib.repr(result)
    text = ", ".join(f"{value:z.5g}" for value in values)
    return text if isinstance(result, Real) else f"[{text}]"
