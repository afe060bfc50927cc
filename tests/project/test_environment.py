"""pyproject.toml, environment.yml, constraints.txt and the package's imports stay in step."""

import re
import sys
import tomllib
from importlib import metadata

import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import start
from tools import ROOT, pin_versions, platforms

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]
PINS = (ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines()[1:]


def versions(lines):
    return {canonicalize_name(r.name): r.specifier for r in map(Requirement, lines)}


def test_conda_gets_what_start_installs():
    text = (ROOT / "environment.yml").read_text(encoding="utf-8")
    python, *conda, last = yaml.safe_load(text.replace("-base", ""))["dependencies"]
    *from_pip, package = last["pip"]
    assert package == "-e ."
    assert python.removeprefix("python=") in pin_versions.PYTHONS  # Binder reads no range
    expected = ["pip", *PROJECT["dependencies"], *EXTRAS["test"]]
    assert versions(conda + from_pip) == versions(expected)


def test_every_dependency_is_pinned_by_name_and_version_only():
    assert [pin for pin in PINS if not re.fullmatch(r"[\w.-]+==[\w.]+( ; [^/@]+)?", pin)] == []
    wanted = versions([*PROJECT["dependencies"], *EXTRAS["test"], *EXTRAS["dev"]])
    assert set(wanted) <= set(versions(PINS)), "Run tools/pin_versions.py."
    for pin in map(Requirement, PINS):
        assert pin.name not in wanted or str(pin.specifier)[2:] in wanted[pin.name]


def test_start_uses_the_pins_on_the_pythons_they_were_checked_for():
    assert ".".join(map(str, start.NEWEST_PINNED)) == pin_versions.PYTHONS[-1]
    assert PROJECT["requires-python"] == f">={pin_versions.PYTHONS[0]}"


def test_each_dependency_has_a_lowest_version_to_test_and_admits_colabs():
    declared, lowest = versions(PROJECT["dependencies"]), versions(platforms.lowest_versions())
    for name, allowed in declared.items():
        assert f">={str(lowest[name]).removeprefix('==')}" in map(str, allowed)
        assert name not in platforms.COLAB or platforms.COLAB[name] in allowed


def test_the_package_imports_only_what_it_declares():
    source = "\n".join(p.read_text(encoding="utf-8") for p in ROOT.glob("hydrocourse/**/*.py"))
    found = re.findall(
        r"^ *(?:import (\w+)[\w.]*(?: as \w+)?$|from (\w+)[\w.]* import )", source, re.M
    )
    found += re.findall(r'find_spec\("(\w+)"\)', source)  # used for its files, without importing
    modules = set(map("".join, found)) - sys.stdlib_module_names - {"hydrocourse"}
    owners = metadata.packages_distributions()
    used = {canonicalize_name(owners.get(module, [module])[0]) for module in modules}
    come_with_others = {"cycler", "ipython", "jupyter-core", "traitlets"}
    assert used - come_with_others == set(versions(PROJECT["dependencies"]))
