"""Everything that is wrong with a set of tables, gathered into one refusal."""

import re
from collections import Counter
from types import TracebackType

from hydrocourse.errors import InputError

_MOST_ALIKE = 20
_MOST_LISTED = 100


class Faults:
    """`with faults:` notes an InputError and carries on after the block."""

    def __init__(self) -> None:
        self._messages: dict[str, None] = {}

    def __len__(self) -> int:
        return len(self._messages)

    def __enter__(self) -> None:
        pass

    def __exit__(self, _: object, error: BaseException | None, __: TracebackType | None) -> bool:
        if isinstance(error, InputError):
            self.add(error)
        return isinstance(error, InputError)

    def add(self, error: InputError) -> None:
        self._messages[str(error)] = None

    def refuse(self) -> None:
        """Raise them all, if there are any. Of a fault that repeats, only the first are listed."""
        if len(self) == 1:
            raise InputError(*self._messages)
        lines, kinds = list[str](), Counter[str]()
        for message in self._messages:
            kinds[kind := re.sub(r"(?<!column )'[^' ][^']*'|\d+", "", message)] += 1
            if kinds[kind] <= _MOST_ALIKE and len(lines) < _MOST_LISTED:
                lines.append(f"- {message}")
        if rest := len(self) - len(lines):
            lines.append(f"- And {rest:,} more.")
        if lines:
            raise InputError("\n".join([f"There are {len(self):,} things to mend.", *lines]))
