"""Position, velocity and acceleration in space: the exact solver beside a Newton loop over Pinocchio.

The loop is written for speed. Its tree has only the joints that move, each pose starts from a second-order
guess, and one factorisation serves the velocity and the acceleration.
"""

import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
import pinocchio as pin
from scipy.linalg.lapack import dgetrf, dgetrs

import linkrig

EXAMPLES = Path(__file__).parents[1] / "examples"
ALIGNED = pin.LOCAL_WORLD_ALIGNED


class NewtonLoop:
    """For a model whose loops are closed by balls. Its first input moves, and its other inputs are held."""

    def __init__(self, model: linkrig.Model):
        description, self.tree = model.description, pin.Model()
        held = {*(entry.joint for entry in model.inputs[1:]), *model.idle}
        links = {description.root: (0, pin.SE3.Identity())}
        for joint in description.joints:
            parent, pose = links[joint.parent]
            pose = pose * pin.SE3(joint.placement(model.joint(joint.name).q0 if joint.name in held else 0.0))
            if joint.has_coordinate and joint.name not in held:
                turns = joint.kind == "revolute"
                kind = pin.JointModelRevoluteUnaligned if turns else pin.JointModelPrismaticUnaligned
                parent, pose = (
                    self.tree.addJoint(parent, kind(joint.axis), pose, joint.name),
                    pin.SE3.Identity(),
                )
            links[joint.child] = parent, pose

        def frame(link: str, pose: np.ndarray) -> int:
            joint, placed = links[link]
            name = f"end{self.tree.nframes}"
            return self.tree.addFrame(pin.Frame(name, joint, placed * pin.SE3(pose), pin.FrameType.OP_FRAME))

        self.ends = [
            (frame(c.parent, c.parent_pose), frame(c.child, c.child_pose)) for c in description.closures
        ]
        self.names = list(self.tree.names)[1:]
        self.start = np.array([model.joint(name).q0 for name in self.names])
        self.driver = self.names.index(model.inputs[0].joint)
        self.data = self.tree.createData()

    def solve(self, positions: np.ndarray) -> np.ndarray:
        """q, q̇ and q̈ at unit speed: (3, joints, poses)."""
        tree, data, ends, driver = self.tree, self.data, self.ends, self.driver
        count, free = tree.nv, np.delete(np.arange(tree.nv), driver)
        q, qd, qdd, rest = self.start.copy(), np.zeros(count), np.zeros(count), np.zeros(count)
        jacobian, known = np.empty((len(ends), 3, count)), np.empty((len(ends), 3))
        matrix, vector, placed = jacobian.reshape(-1, count), known.reshape(-1), data.oMf
        out = np.empty((len(positions), 3, count))
        for row, position in zip(out, positions, strict=True):
            step = position - q[driver]
            q += step * qd + step**2 / 2 * qdd
            q[driver] = position
            while True:
                pin.framesForwardKinematics(tree, data, q)
                pin.computeJointJacobians(tree, data)
                for k, (first, second) in enumerate(ends):
                    known[k] = placed[first].translation - placed[second].translation
                    one = pin.getFrameJacobian(tree, data, first, ALIGNED)
                    jacobian[k] = (one - pin.getFrameJacobian(tree, data, second, ALIGNED))[:3]
                factors = dgetrf(matrix[:, free])[:2]
                if vector @ vector < 1e-24:
                    break
                q[free] -= dgetrs(*factors, vector)[0]
            qd[driver], qd[free] = 1.0, -dgetrs(*factors, matrix[:, driver])[0]
            pin.forwardKinematics(tree, data, q, qd, rest)
            for k, (first, second) in enumerate(ends):
                one = pin.getFrameClassicalAcceleration(tree, data, first, ALIGNED).linear
                known[k] = one - pin.getFrameClassicalAcceleration(tree, data, second, ALIGNED).linear
            qdd[free] = -dgetrs(*factors, vector)[0]
            row[0], row[1], row[2] = q, qd, qdd
        return out.transpose(1, 2, 0)


def ours(model: linkrig.Model, positions: np.ndarray, names: list[str]) -> np.ndarray:
    """On a copy of the model, so that building its equations and tracing the branch are timed too."""
    motion = linkrig.kinematic_response(replace(model), positions)
    return np.array([[rates[name] for name in names] for rates in (motion.q, motion.qd, motion.qdd)])


def best_time(run: Callable[[], object]) -> float:
    times = []
    for _ in range(3):
        began = time.process_time()
        run()
        times.append(time.process_time() - began)
    return min(times)


def compare(name: str, end: float, poses: int) -> None:
    model, positions = linkrig.load_model(EXAMPLES / f"{name}.urdf"), np.linspace(0, end, poses)
    loop = NewtonLoop(model)
    answer, peer = ours(model, positions, loop.names), loop.solve(positions)
    error = np.abs(answer - peer).max() / np.abs(peer).max()
    theirs = poses / best_time(lambda: loop.solve(positions))
    own = poses / best_time(lambda: ours(model, positions, loop.names))
    print(
        f"{name}, {poses:,} poses: Pinocchio {theirs:,.0f} a second; linkrig {own:,.0f}, "
        f"ratio {own / theirs:.1f}; they agree to {error:.0e} of the peak"
    )


def main() -> None:
    for poses in (1_000, 10_000):
        compare("delta_robot", 1.4, poses)
        compare("stewart_platform", 0.12, poses)


if __name__ == "__main__":
    main()
