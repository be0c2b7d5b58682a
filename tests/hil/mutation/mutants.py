"""Makes every small mechanical change of five kinds to the reference controller's decisions."""

import ast
import copy
import inspect
from collections import Counter
from typing import NamedTuple

from linkrig.firmware_interface.reference import controller, safety

# All that decides, on a tick, whether the valve may open. The control laws are judged by their tracking.
MUTATED = {
    controller: (
        *("tick", "watch", "is_newer", "elapsed", "host_is_lost", "diagnose", "limit_setpoint"),
        *("limit_command", "_enable", "_run", "_trip", "disable"),
    ),
    safety: ("range_faults", "check", "_stroke_sensor", "_noisy_pressure", "_overpressure"),
}


class Mutant(NamedTuple):
    name: str
    module: object
    tree: ast.Module
    node: ast.AST
    replacement: ast.AST

    def controller_class(self):
        """The reference controller with this one change."""
        # Copying with the replacement given as the node's copy puts it in the node's place.
        changed = _executed(copy.deepcopy(self.tree, {id(self.node): self.replacement}), self.module)
        if self.module is controller:
            return changed["ReferenceController"]
        user = _executed(ast.parse(inspect.getsource(controller)), controller)
        user.update(Monitor=changed["Monitor"], range_faults=changed["range_faults"])
        return user["ReferenceController"]


def mutants():
    seen = Counter()
    for module, names in MUTATED.items():
        tree = ast.parse(inspect.getsource(module))
        functions = {node.name: node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)}
        for function in (functions[name] for name in names):
            for node in ast.walk(function):
                for change, replacement in _changes(node):
                    seen[name := f"{function.name}: {change}"] += 1
                    yield Mutant(
                        name + f" ({seen[name]})" * (seen[name] > 1), module, tree, node, replacement
                    )


def _changes(node):
    """Each is a description, and what takes the node's place."""
    text = ast.unparse
    if isinstance(node, ast.If | ast.IfExp):
        never = type(node)(ast.Constant(False), node.body, node.orelse)
        yield f"never {text(node.test)}", never
    elif isinstance(node, ast.BoolOp):
        for dropped in node.values:
            rest = [value for value in node.values if value is not dropped]
            yield f"without {text(dropped)}", ast.BoolOp(node.op, rest) if rest[1:] else rest[0]
    elif isinstance(node, ast.Compare) and len(node.ops) == 2:
        lower = ast.Compare(node.left, node.ops[:1], node.comparators[:1])
        upper = ast.Compare(node.comparators[0], node.ops[1:], node.comparators[1:])
        yield f"without {text(lower)}", upper
        yield f"without {text(upper)}", lower
    elif isinstance(node, ast.Call) and text(node.func) in ("min", "max"):
        for dropped in node.args:
            rest = [value for value in node.args if value is not dropped]
            changed = ast.Call(node.func, rest, []) if rest[1:] else rest[0]
            yield f"{text(node.func)} without {text(dropped)}", changed
    elif _has_effect(node):
        yield f"skip {text(node).partition('(')[0]}", ast.Pass()


def _has_effect(node):
    """Whether it is a statement that calls something or changes the object."""
    if isinstance(node, ast.Expr):
        return isinstance(node.value, ast.Call)
    return isinstance(node, ast.Assign | ast.AugAssign) and ast.unparse(node).startswith("self.")


def _executed(tree, module):
    names = {"__name__": module.__name__}
    exec(compile(ast.fix_missing_locations(tree), module.__file__, "exec"), names)
    return names
