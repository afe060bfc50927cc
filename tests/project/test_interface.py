"""The public names, and their arguments, are exactly those in docs/interface.md."""

import inspect
import re
from operator import attrgetter

import pytest

import hydrocourse as hc
from tools import ROOT

PAGE = re.sub(r"(?s)```.*?```", "", (ROOT / "docs" / "interface.md").read_text(encoding="utf-8"))
OWNERS = {"hc": hc, "views": hc.views, "net": hc.Network()}
# A signature has only names between its brackets, where an example has values.
SIGNATURES = re.findall(r"`(hc|views|net)\.([\w.]+)(\([\w, */]*\))`", PAGE)


@pytest.mark.parametrize("prefix", ["hc", "views"])
def test_the_names_are_those_documented(prefix):
    module = OWNERS[prefix]
    assert set(re.findall(rf"`{prefix}\.(\w+)", PAGE)) == set(module.__all__)
    functions = {name for name in module.__all__ if inspect.isfunction(getattr(module, name))}
    assert functions <= {name for owner, name, _ in SIGNATURES if owner == prefix}


@pytest.mark.parametrize(("owner", "name", "documented"), SIGNATURES)
def test_the_arguments_are_those_documented(owner, name, documented):
    parameters = inspect.signature(attrgetter(name)(OWNERS[owner])).parameters.values()
    bare = [inspect.Parameter(parameter.name, parameter.kind) for parameter in parameters]
    assert str(inspect.Signature(bare)) == documented


@pytest.mark.parametrize("kind", [hc.Network, hc.Solution])
def test_every_member_is_documented(kind):
    members = [name for name in [*dir(kind), *inspect.get_annotations(kind)] if name[0] != "_"]
    assert [name for name in members if not re.search(rf"`(net\.)?{name}\b", PAGE)] == []


def test_the_multipliers_are_those_documented():
    documented = re.findall(r"`([a-z]\w*|[MG]Pa)`", PAGE.partition("\n## Units\n")[2])
    assert set(documented) == {n for n, value in vars(hc.units).items() if isinstance(value, float)}


def test_tab_completion_offers_the_public_names():
    assert dir(hc) == sorted(hc.__all__)
