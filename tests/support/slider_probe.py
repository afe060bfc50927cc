"""Runs inside a lesson's kernel: drives its sliders and reports what they showed."""

import hashlib
import itertools

from tools.lessons import explorers, report

_driven = set()


def ends(control):
    if hasattr(control, "options"):
        return [value for _label, value in control.options]
    return [control.min, control.max]


def shown(explorer, **values):
    """The picture's digest and the caption with the controls so, which are then put back."""
    before = {name: explorer.controls[name].value for name in values}
    explorer.move(**values)
    state = {"picture": hashlib.sha256(explorer.png).hexdigest(), "caption": explorer.caption}
    explorer.move(**before)
    return state


def drive(explorer):
    return {
        name: {str(v): shown(explorer, **{name: v}) for v in [*ends(control), control.value]}
        for name, control in explorer.controls.items()
    }


def drive_new():
    new = [key for key in explorers if key not in _driven]
    _driven.update(new)
    report({" | ".join(key): drive(explorers[key]) for key in new})


def drive_all():
    report({" | ".join(key): drive(explorer) for key, explorer in explorers.items()})


def drive_to_corners():
    captions = {}
    for key, explorer in explorers.items():
        for corner in itertools.product(*map(ends, explorer.controls.values())):
            values = dict(zip(explorer.controls, corner, strict=True))
            captions[f"{key[1]} at {values}"] = shown(explorer, **values)["caption"]
    report(captions)
