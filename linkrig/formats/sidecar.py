"""The YAML file in which Pinocchio's examples keep a URDF's loops and motors."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import yaml

from linkrig.common.errors import InputError, unknown_name
from linkrig.common.text_files import read_text
from linkrig.mechanisms.linkage.description import Description, Kind
from linkrig.urdf.closures import between_frames, with_closures
from linkrig.urdf.restructuring import Freedom, in_series, with_joint_changed

_KEYS = ("closed_loop", "type", "name_mot", "joint_name", "joint_type")
_KINDS: dict[str, Kind] = {"3d": "ball", "6d": "fixed"}
_MAX_BYTES = 200_000


@dataclass(frozen=True)
class _Sidecar:
    """YAML's own nodes keep their lines, and building them never expands an alias."""

    path: Path
    entries: dict[str, yaml.Node]

    def error(self, node: yaml.Node, message: str) -> InputError:
        return InputError(message, self.path, node.start_mark.line + 1)

    def items(self, key: str) -> list[yaml.Node]:
        node = self.entries.get(key)
        if node is None or node.value == "":
            return []
        return list(node.value) if isinstance(node, yaml.SequenceNode) else [node]

    def one_each(self, key: str, others: list[yaml.Node]) -> list[yaml.Node]:
        if len(self.items(key)) != len(others):
            node = self.entries.get(key) or others[0]
            raise self.error(
                node, f"{key} has {len(self.items(key))} entries; give it {len(others)}, one for each"
            )
        return self.items(key)

    def name(self, node: yaml.Node, kind: str, known: Collection[str]) -> str:
        if not isinstance(node, yaml.ScalarNode):
            raise self.error(node, f"a {kind} belongs here; write its name in quotes")
        for name in (node.value, node.value.lower()):
            if name in known:
                return str(name)
        raise self.error(node, unknown_name(kind, node.value, known))


def with_sidecar(tree: Description) -> tuple[Description, dict[str, str]]:
    """The description with the loops, motors and locked joints of the YAML of the same name.

    Also the other joints to which the YAML gives a new type, for `with_new_types`.
    """
    sidecar = _open(tree.file)
    if sidecar is None:
        return tree, {}
    joints = {joint.name for joint in tree.joints}
    motors = tuple(sidecar.name(node, "joint", joints) for node in sidecar.items("name_mot"))
    retyped = sidecar.items("joint_name")
    types = {
        sidecar.name(node, "joint", joints): kind.value.upper()
        for node, kind in zip(retyped, sidecar.one_each("joint_type", retyped), strict=True)
        if isinstance(kind, yaml.ScalarNode) and (kind.value.upper() == "FIXED" or node.value in joints)
    }
    # Pinocchio's examples pass over a name that the URDF lacks.
    unknown = (
        node.value for node in retyped if isinstance(node, yaml.ScalarNode) and node.value not in joints
    )
    changed = replace(tree, motors=motors or tree.motors).noted(
        *(
            f"A new type in {sidecar.path.name} is left out: {unknown_name('joint', name, joints)}"
            for name in unknown
            if name.lower() not in types
        )
    )
    for name in [name for name, kind in types.items() if kind == "FIXED"]:
        changed = with_joint_changed(changed, name, kind="fixed", limits=None, damping=0.0)
        changed = replace(changed, couplings=tuple(c for c in changed.couplings if c.follower != name))
        del types[name]
    changed = _with_loops(changed, sidecar)
    return changed.noted(f"Loops and motors were read from {sidecar.path.name}."), types


def with_new_types(description: Description, types: dict[str, str]) -> Description:
    """With joints made SPHERICAL, or universal about two axes of their frame, as in UJOINT_XY."""
    for joint in description.joints:
        written = types.get(joint.name)
        if written == "SPHERICAL":
            description = with_joint_changed(description, joint.name, kind="ball", limits=None)
        elif written and re.fullmatch(r"UJOINT_([XYZ])(?!\1)[XYZ]", written):
            hinges = [Freedom(axis, "revolute", np.eye(3)["XYZ".index(axis)]) for axis in written[-2:]]
            description = in_series(description, replace(joint, limits=None), hinges)
        elif written:
            raise description.error(
                f"the YAML gives joint '{joint.name}' the type {written}; "
                "write SPHERICAL, FIXED, or UJOINT_ and two axes, as in UJOINT_XY",
                joint.line,
            )
    return description


def _with_loops(tree: Description, sidecar: _Sidecar) -> Description:
    frames = {*tree.links, *(joint.name for joint in tree.joints)}
    pairs = sidecar.items("closed_loop")
    for pair, kind in zip(pairs, sidecar.one_each("type", pairs), strict=True):
        if not isinstance(pair, yaml.SequenceNode) or len(pair.value) != 2:
            raise sidecar.error(pair, "closed_loop must list pairs of frames; write [['frame_A', 'frame_B']]")
        first, second = (sidecar.name(node, "link or joint", frames) for node in pair.value)
        closure = between_frames(tree, first, second, _KINDS[sidecar.name(kind, "loop type", _KINDS)])
        tree = with_closures(tree, [closure])
    return tree


def _open(urdf: Path) -> _Sidecar | None:
    paths = (urdf.with_suffix(suffix) for suffix in (".yaml", ".yml"))
    path = next((path for path in paths if path.is_file() and path.stat().st_size), None)
    text = "" if path is None else read_text(path, max_bytes=_MAX_BYTES)
    # A YAML file of the same name may be some other tool's settings.
    if path is None or not ("closed_loop" in text or "name_mot" in text):
        return None
    try:
        root = yaml.compose(text, yaml.SafeLoader)
    except (yaml.YAMLError, RecursionError) as error:
        mark, cause = getattr(error, "problem_mark", None), getattr(error, "problem", "it cannot be parsed")
        raise InputError(
            f"this is not valid YAML ({cause}); mend it", path, mark.line + 1 if mark else 1
        ) from None
    if not isinstance(root, yaml.MappingNode):
        raise InputError(
            "the file must hold the keys closed_loop, type and name_mot; write key: [...]", path, 1
        )
    sidecar = _Sidecar(path, {})
    for key, value in root.value:
        written = key.value if isinstance(key, yaml.ScalarNode) else ""
        if written not in _KEYS and "did you mean" in (hint := unknown_name("key", written, _KEYS[:3])):
            raise sidecar.error(key, hint)
        sidecar.entries[written] = value
    return sidecar
