"""Tables whose trials run across the page, set out again so that they run down it."""

import re
from dataclasses import replace
from itertools import pairwise, zip_longest

from hydrocourse.files.cells import Line, Sheet
from hydrocourse.files.headed_table import Meaning, header_of
from hydrocourse.files.headings import Heading

_MOST_TURNED_ROWS = 200
_LABEL = re.compile(r"^[^=\d]+= ?(?=[-+−]?[\d.,]+$)")  # as in "Σh = -10.86"


def down_the_page(sheet: Sheet, meaning: Meaning) -> Sheet:
    lines = [(n, [_LABEL.sub("", c) if "=" in c else c for c in cells]) for n, cells in sheet.lines]
    return _stacked(_turned(replace(sheet, lines=lines), meaning), meaning)


def _turned(sheet: Sheet, meaning: Meaning) -> Sheet:
    """A table with its headings down the side, and a column for each trial."""
    rows = [cells for _, cells in sheet.lines if any(cells[1:])]
    across = header_of(sheet, meaning)[0]
    if across > 1 or len(rows) > _MOST_TURNED_ROWS:
        return sheet
    columns = enumerate(map(list, zip_longest(*rows, fillvalue="")), 1)
    lines = [(number, cells) for number, cells in columns if any(cells)]
    if len(lines) > 1 and re.match("trial|iter", lines[1][1][0], re.IGNORECASE):
        lines[0][1][0] = "Trial"  # whatever stood in the corner
    turned = replace(sheet, label=f"{sheet.label}, with its columns as rows", lines=lines)
    return turned if header_of(turned, meaning)[0] > 1 else sheet


def _stacked(sheet: Sheet, meaning: Meaning) -> Sheet:
    """A row for each pipe, with the same headings once more for each trial."""
    if not sheet.lines:
        return sheet
    (header_row, header), *rows = sheet.lines[header_of(sheet, meaning)[1] :]
    headings = [Heading.of(cell) for cell in header]
    meanings = [meaning(heading) for heading in headings]
    first = next((m for m in meanings if m and meanings.count(m) > 1), None)
    if first is None or "pipe" not in meanings or "trial" in meanings:
        return sheet
    starts = [place for place, found in enumerate(meanings) if found == first]
    groups = [[*range(starts[0]), *range(a, b)] for a, b in pairwise([*starts, len(header)])]
    trials = [{meanings[p]: p for p in group if meanings[p]} for group in groups]
    columns = {found: trial[found] for trial in trials for found in trial}
    if not all(
        "Q" in trial
        and len(trial) == sum(bool(meanings[p]) for p in group)
        and all(headings[p].unit == headings[columns[found]].unit for found, p in trial.items())
        for trial, group in zip(trials, groups, strict=True)
    ):
        return sheet
    unknown = [p for p, found in enumerate(meanings) if header[p] and not found]
    lines: list[Line] = [
        (header_row, ["Trial", *(header[p] for p in (*columns.values(), *unknown))])
    ]
    for count, (trial, group) in enumerate(zip(trials, groups, strict=True), 1):
        places = [*map(trial.get, columns), *(p if p in group else None for p in unknown)]
        for number, cells in rows:
            kept = ["" if p is None or p >= len(cells) else cells[p] for p in places]
            lines += [(number, [str(count), *kept])] * any(kept)
    return replace(sheet, lines=lines)
