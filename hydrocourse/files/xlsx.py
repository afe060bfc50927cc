"""What openpyxl is too slow to give: a workbook without its empty cells, and its merged ranges."""

import io
import re
import zipfile

from hydrocourse.errors import InputError

# Formatting a whole column writes a million of these. One is dropped only if the next states its
# own place, so that nothing moves.
_EMPTY = {
    prefix: [
        re.compile(pattern.replace(b"~", prefix))
        for pattern in (
            rb'<~row r="[^<>]*+>(?:<~c [^<>]*+>(?:(?<=/>)|</~c>))*+</~row>(?=<~row r="|</~sheetD)',
            rb'<~row r="[^<>]*+(?<=/)>(?=<~row r="|</~sheetD)',
            rb'<~c r="[^<>]*+>(?:(?<=/>)|</~c>)(?=<~c r="|</~row>)',
        )
    ]
    for prefix in (b"", b"x:")
}
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})"')


class Unpacked:
    """A workbook's archive, slimmed. `merged` has the ranges of each part, such as "G2:G3"."""

    def __init__(self, data: bytes, name: str, most_bytes: int) -> None:
        self.archive, self.has_formulas = io.BytesIO(), False
        self.merged: dict[str, list[str]] = {}
        with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(self.archive, "w") as new:
            if sum(part.file_size for part in old.infolist()) > most_bytes:
                raise InputError(
                    f"{name} unpacks to more than the limit of {most_bytes / 1e6:g} MB. "
                    "Copy the tables alone to a new workbook."
                )
            for part in dict.fromkeys(old.namelist()):
                if part.lower().endswith((".xml", ".rels")):
                    new.writestr(part, self._slimmed(part, old.read(part)))

    def _slimmed(self, part: str, xml: bytes) -> bytes:
        for prefix, patterns in _EMPTY.items():
            if b"<%bsheetData>" % prefix in xml:
                for pattern in patterns:
                    xml = pattern.sub(b"", xml)
        self.has_formulas |= bool(re.search(rb"[<:]f[\s/>]", xml))
        self.merged[part] = [found.decode() for found in _MERGED.findall(xml)]
        return xml
