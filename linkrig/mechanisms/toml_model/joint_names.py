"""The joints that a file gives rise to, by the names that its other tables use."""

from __future__ import annotations

from linkrig.common.errors import unknown_name
from linkrig.common.toml_lines import Keys
from linkrig.mechanisms.linkage.integrity import MAX_JOINTS
from linkrig.mechanisms.linkage.joints import Joint, Pin
from linkrig.mechanisms.linkage.shapes import xy
from linkrig.mechanisms.toml_model.sketch import Sketch


class Joints:
    """`by_name` holds the joints in order, and `defined_at` where in the file each one comes from."""

    def __init__(self, sketch: Sketch):
        self.sketch = sketch
        self.by_name: dict[str, Joint] = {}
        self.defined_at: dict[str, Keys] = {}

    def add(self, joint: Joint, keys: Keys) -> None:
        file = self.sketch.values.file
        if joint.name in self.by_name:
            other = file.line(*self.defined_at[joint.name])
            raise file.error(
                f"line {other} also makes a joint called '{joint.name}'; rename one of them", *keys
            )
        if len(self.by_name) == MAX_JOINTS:
            raise file.error(f"this is past the limit of {MAX_JOINTS} joints; simplify the model", *keys)
        self.by_name[joint.name], self.defined_at[joint.name] = joint, keys

    def unit(self, name: str, keys: Keys) -> str:
        """``rad`` or ``m``, for a joint that is named at `keys`."""
        if name not in self.by_name:
            raise self.sketch.values.file.error(self._unknown(name), *keys)
        return "rad" if isinstance(self.by_name[name], Pin) else "m"

    def _unknown(self, name: str) -> str:
        places = {(link, xy(self.sketch.links[link][name])) for link in self.sketch.links_at(name)}
        at_point = [joint.name for joint in self.by_name.values() if (joint.parent, joint.at) in places]
        on_link = [joint.name for joint in self.by_name.values() if name in (joint.parent, joint.child)]
        if at_point or on_link:
            kind, where = ("point", "at") if at_point else ("link", "on")
            choices = ", ".join(at_point or on_link)
            return f"'{name}' is a {kind}, not a joint; name a joint {where} it: {choices}"
        return unknown_name("joint", name, self.by_name)
