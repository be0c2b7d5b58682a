"""From a MuJoCo model to its description. MuJoCo itself resolves defaults, units and inertias."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.formats.joint_graph import WORLD, grow_tree, unused_name, with_frames_traced
from linkrig.formats.mjcf_compiler import Compiled, compile_mjcf, import_mujoco
from linkrig.mechanisms.linkage.description import (
    Closure,
    Coupling,
    Description,
    Geometry,
    Inertial,
    Link,
    LinkFrame,
    LinkPoint,
    PointSpring,
    TreeJoint,
)
from linkrig.mechanisms.linkage.loads import JointLoad
from linkrig.mechanisms.linkage.poses import as_tuple, from_quaternion, inverse, rotation, translation
from linkrig.urdf.elements import Element
from linkrig.urdf.notes import friction_notes, naming
from linkrig.urdf.tree import as_limits, check_link_count

_NONLINEAR = "The nonlinear terms and yield limits of springs and dampers"


def read_mjcf(top: Element) -> Description:
    compiled = compile_mjcf(top)
    check_link_count(top, compiled.model.nbody - 1)
    return _Reader(top, compiled).read()


def _with_joints_locked(description: Description) -> Description:
    """An equality that names one joint alone fixes it."""
    locked = {one.follower: one.offset for one in description.couplings if not one.drivers}
    joints = (
        TreeJoint(j.name, "fixed", j.parent, j.child, j.placement(locked[j.name]), j.axis)
        if j.name in locked
        else j
        for j in description.joints
    )
    return replace(
        description,
        joints=tuple(joints),
        couplings=tuple(coupling for coupling in description.couplings if coupling.drivers),
        loads=tuple(load for load in description.loads if getattr(load, "joint", "") not in locked),
        motors=tuple(name for name in description.motors if name not in locked),
        start={name: q for name, q in description.start.items() if name not in locked},
    )


def _pose(position: Floats, wxyz: Floats) -> Floats:
    return translation(position) @ from_quaternion(np.roll(wxyz, -1))


class _Reader:
    """MuJoCo's parts are known by number. Its pose qpos0 is the one that the file draws."""

    def __init__(self, top: Element, compiled: Compiled):
        self.top, self.compiled, self.model = top, compiled, compiled.model
        self.mujoco = import_mujoco()
        model = self.model
        self.bodies = self.names([model.body(b).name for b in range(model.nbody)], ["body"] * model.nbody)
        usual = [f"{self.bodies[body]}_joint" for body in model.jnt_bodyid]
        self.joints = self.names([model.joint(j).name for j in range(model.njnt)], usual)
        self.taken = set(self.joints)
        self.poses = [np.eye(4)]
        for b in range(1, model.nbody):
            self.poses.append(
                self.poses[model.body_parentid[b]] @ _pose(model.body_pos[b], model.body_quat[b])
            )
        named = (
            Element(node, top.file, top.expanded)
            for node in top.node.iter("body", "joint", "connect", "weld")
        )
        self.lines = {(part.tag, part.get("name")): part.line for part in named}
        self.left_out: dict[str, list[str]] = {}

    def read(self) -> Description:
        model = self.model
        links = {name: self.link(b) for b, name in enumerate(self.bodies)}
        joints = [joint for b in range(1, model.nbody) for joint in self.body_joints(b)]
        links |= {joint.child: Link(joint.child) for joint in joints if joint.child not in links}
        active = list(self.active_equalities())
        sites = {model.site(s).name: self.site(s) for s in range(model.nsite) if model.site(s).name}
        simple = [j for j in range(model.njnt) if self.joint_type(j) in ("HINGE", "SLIDE")]
        graph = Description(
            name=self.top.get("model") or self.top.file.stem,
            file=self.top.file,
            root=WORLD,
            links=links,
            joints=(),
            couplings=tuple(coupling for e in active for coupling in self.couplings(e)),
            loads=tuple(load for t in range(model.ntendon) for load in self.tendon_loads(t)),
            gravity=(0.0, 0.0, 0.0) if self.is_off("GRAVITY") else as_tuple(model.opt.gravity),
            motors=tuple(dict.fromkeys(self.motors())),
            frames={name: frame for name, frame in sites.items() if name not in links},
            start={self.joints[j]: self.zero(j) for j in simple if self.zero(j)},
            lines={} if self.top.line is None else {"": self.top.line},
        )
        # A free body that closures hold hangs in the tree by the first of them, and best by a weld.
        closures = [closure for e in active for closure in self.closures(e)]
        closures.sort(key=lambda closure: closure.kind != "fixed")
        free = (model.jnt_bodyid[j] for j in range(model.njnt) if self.joint_type(j) == "FREE")
        bases = {self.bodies[b]: self.poses[b] for b in free}
        description = _with_joints_locked(grow_tree(graph, [*joints, *closures], bases))
        return with_frames_traced(description, sites).noted(*self.notes())

    def names(self, given: list[str], usual: list[str]) -> list[str]:
        taken = set(given)
        for count, name in enumerate(given):
            given[count] = name or unused_name(usual[count], taken)
            taken.add(given[count])
        return given

    def new_name(self, name: str) -> str:
        self.taken.add(name := unused_name(name, self.taken))
        return name

    def enum(self, kind: str, value: int) -> str:
        return str(getattr(self.mujoco, kind)(value).name.partition("_")[2])

    def joint_type(self, j: int) -> str:
        return self.enum("mjtJoint", self.model.jnt_type[j])

    def is_off(self, *features: str) -> bool:
        bits = (getattr(self.mujoco.mjtDisableBit, f"mjDSBL_{feature}").value for feature in features)
        return any(self.model.opt.disableflags & bit for bit in bits)

    def zero(self, j: int) -> float:
        return float(self.model.qpos0[self.model.jnt_qposadr[j]])

    def site(self, s: int) -> LinkFrame:
        model = self.model
        return LinkFrame(self.bodies[model.site_bodyid[s]], _pose(model.site_pos[s], model.site_quat[s]))

    def equality_name(self, e: int) -> str:
        return str(self.model.equality(e).name or f"equality{e + 1}")

    def leave_out(self, what: str, name: str) -> None:
        self.left_out.setdefault(what, []).append(name)

    def active_equalities(self) -> Iterator[int]:
        """A mocap body is a target that a script moves. Held to one, the linkage would be strained."""
        model = self.model
        for e in range(model.neq):
            roots = {model.body_rootid[b] for b in self.joined_bodies(e)}
            if self.is_off("CONSTRAINT", "EQUALITY") or not model.eq_active0[e]:
                self.leave_out("Equalities that start inactive", self.equality_name(e))
            elif len(roots) == 2 and any(model.body_mocapid[root] >= 0 for root in roots):
                self.leave_out("Equalities that hold a body to a mocap target", self.equality_name(e))
            else:
                yield e

    def joined_bodies(self, e: int) -> list[int]:
        """The two bodies of a connect or a weld. Any other equality has none."""
        model = self.model
        if self.enum("mjtEq", model.eq_type[e]) not in ("CONNECT", "WELD"):
            return []
        at_sites = self.enum("mjtObj", model.eq_objtype[e]) == "SITE"
        return [
            int(model.site_bodyid[n] if at_sites else n) for n in (model.eq_obj1id[e], model.eq_obj2id[e])
        ]

    def from_actuators(self, transmission: str, target: int) -> tuple[float, float]:
        """The damping and the armature that actuators add to a JOINT or a TENDON through their gears."""
        model = self.model
        mine = [
            a
            for a in np.flatnonzero(model.actuator_trnid[:, 0] == target)
            if self.enum("mjtTrn", model.actuator_trntype[a]).startswith(transmission)
        ]
        squares = model.actuator_gear[model.actuator_outadr[mine], 0] ** 2
        return float(squares @ model.actuator_damping[mine]), float(squares @ model.actuator_armature[mine])

    def link(self, b: int) -> Link:
        model = self.model
        geoms = range(model.body_geomadr[b], model.body_geomadr[b] + model.body_geomnum[b])
        shapes = {g: shape for g in geoms if (shape := self.geometry(g))}
        touching = [g for g in shapes if model.geom_contype[g] or model.geom_conaffinity[g]]
        if any(self.enum("mjtGeom", model.geom_type[g]) == "ELLIPSOID" for g in touching):
            self.leave_out("The round sides of ellipsoids, which collide as boxes,", self.bodies[b])
        frame = _pose(model.body_ipos[b], model.body_iquat[b])
        return Link(
            self.bodies[b],
            Inertial(float(model.body_mass[b]), frame, np.diag(model.body_inertia[b])),
            # MuJoCo shows groups 0 to 2.
            visuals=tuple(shape for g, shape in shapes.items() if model.geom_group[g] < 3),
            collisions=tuple(shapes[g] for g in touching),
            contact={"lateral_friction": repr(float(model.geom_friction[touching[0], 0]))}
            if touching
            else {},
            line=self.lines.get(("body", self.bodies[b])),
        )

    def geometry(self, g: int) -> Geometry | None:
        """None for the floor, which is the world's and not the machine's."""
        model = self.model
        kind, size = self.enum("mjtGeom", model.geom_type[g]), model.geom_size[g].tolist()
        material = model.geom_matid[g]
        colour = tuple((model.mat_rgba[material] if material >= 0 else model.geom_rgba[g]).tolist())
        shape = Geometry("mesh", _pose(model.geom_pos[g], model.geom_quat[g]), (1.0, 1.0, 1.0), colour=colour)
        if kind == "MESH":
            # MuJoCo has moved the geom to the mesh's centre and principal axes.
            mesh = model.geom_dataid[g]
            pose = shape.pose @ inverse(_pose(model.mesh_pos[mesh], model.mesh_quat[mesh]))
            return replace(
                shape, pose=pose, size=as_tuple(model.mesh_scale[mesh]), file=self.compiled.meshes[g]
            )
        if g in self.compiled.meshes and self.compiled.meshes[g] is None:
            return shape if model.geom_bodyid[g] else None
        if kind in ("BOX", "ELLIPSOID"):
            return replace(shape, solid="box", size=tuple(2 * half for half in size))
        if kind in ("CAPSULE", "CYLINDER"):
            solid: Any = kind.lower()
            return replace(shape, solid=solid, size=(size[0], 2 * size[1]))
        return replace(shape, solid="sphere", size=(size[0],)) if kind == "SPHERE" else None

    def body_joints(self, b: int) -> Iterator[Closure]:
        """A body's joints act one after the other, with links of no mass between them."""
        model, name = self.model, self.bodies[b]
        parent, place = self.bodies[model.body_parentid[b]], _pose(model.body_pos[b], model.body_quat[b])
        numbers = range(model.body_jntadr[b], model.body_jntadr[b] + model.body_jntnum[b])
        if not numbers:
            yield Closure(
                self.new_name(f"{name}_mount"), "fixed", parent, name, place, np.eye(4), position=-1
            )
        for j in (j for j in numbers if self.joint_type(j) != "FREE"):
            child = name if j == numbers[-1] else unused_name(f"{self.joints[j]}_link", self.bodies)
            at, line = translation(model.jnt_pos[j]), self.lines.get(("joint", self.joints[j]))
            joint = Closure(self.joints[j], "ball", parent, child, place @ at, at, position=j, line=line)
            yield self.with_motion(joint, j)
            parent, place = child, np.eye(4)

    def with_motion(self, joint: Closure, j: int) -> Closure:
        model = self.model
        dof, axis = model.jnt_dofadr[j], model.jnt_axis[j].copy()
        damping, rotor = self.from_actuators("JOINT", j)
        damping, rotor = damping + float(model.dof_damping[dof]), rotor + float(model.dof_armature[dof])
        stiffness = 0.0 if self.is_off("SPRING") else float(model.jnt_stiffness[j])
        is_limited = model.jnt_limited[j] and not self.is_off("CONSTRAINT", "LIMIT")
        joint = replace(joint, damping=0.0 if self.is_off("DAMPER") else damping)
        if (
            model.jnt_stiffnesspoly[j].any()
            or model.dof_dampingpoly[dof].any()
            or model.jnt_springyield[j].any()
        ):
            self.leave_out(_NONLINEAR, joint.name)
        if self.joint_type(j) == "BALL":
            if is_limited or stiffness or rotor:
                self.leave_out("The limits, springs and armature of balls", joint.name)
            return joint
        is_hinge = self.joint_type(j) == "HINGE"
        back = rotation(axis, -self.zero(j)) if is_hinge else translation(-self.zero(j) * axis)
        return replace(
            joint,
            kind="revolute" if is_hinge else "prismatic",
            parent_pose=joint.parent_pose @ back,
            axis=axis,
            limits=as_limits(*model.jnt_range[j].tolist()) if is_limited else None,
            stiffness=stiffness,
            rest=float(model.qpos_spring[model.jnt_qposadr[j]]),
            rotor_inertia=rotor,
        )

    def closures(self, e: int) -> Iterator[Closure]:
        model = self.model
        kind, data = self.enum("mjtEq", model.eq_type[e]), model.eq_data[e]
        if not (ends := self.joined_bodies(e)):
            return
        if self.enum("mjtObj", model.eq_objtype[e]) == "SITE":
            first, second = self.site(model.eq_obj1id[e]).pose, self.site(model.eq_obj2id[e]).pose
        elif kind == "CONNECT":
            first, second = translation(data[:3]), translation(data[3:6])
        else:
            first, second = _pose(data[3:6], data[6:10]), translation(data[:3])
        is_weld = kind == "WELD" and data[10] != 0
        if not is_weld:
            # So that a pin's coordinate is 0 as the file is drawn.
            second[:3, :3] = (inverse(self.poses[ends[1]]) @ self.poses[ends[0]] @ first)[:3, :3]
        written = model.equality(e).name
        name = self.new_name(written or "loop" + str(sum(name.startswith("loop") for name in self.taken) + 1))
        line = self.lines.get((kind.lower(), written))
        parent, child = (self.bodies[b] for b in ends)
        yield Closure(name, "fixed" if is_weld else "ball", parent, child, first, second, line=line)

    def tendon_terms(self, t: int) -> dict[int, float] | None:
        """By joint, its share in a fixed tendon's length. None for a tendon that runs through space."""
        model = self.model
        path = range(model.tendon_adr[t], model.tendon_adr[t] + model.tendon_num[t])
        if self.enum("mjtWrap", model.wrap_type[path[0]]) != "JOINT":
            return None
        return {int(model.wrap_objid[w]): float(model.wrap_prm[w]) for w in path}

    def couplings(self, e: int) -> Iterator[Coupling]:
        """y − y₀ = a₀ + a₁·(x − x₀), for two joints or two fixed tendons."""
        model, name = self.model, self.equality_name(e)
        kind, (a0, a1, *higher) = self.enum("mjtEq", model.eq_type[e]), model.eq_data[e, :5].tolist()
        if self.joined_bodies(e):
            return
        shares: dict[int, float] = {}
        for end, factor in ((model.eq_obj1id[e], 1.0), (model.eq_obj2id[e], -a1)):
            terms = {} if end < 0 else {int(end): 1.0} if kind == "JOINT" else None
            terms = self.tendon_terms(end) if terms is None and kind == "TENDON" else terms
            if terms is None:
                self.leave_out("Equalities of spatial tendons and flexes", name)
                return
            shares |= {j: shares.get(j, 0.0) + factor * share for j, share in terms.items()}
        if any(higher) and model.eq_obj2id[e] >= 0:
            self.leave_out("The nonlinear terms of equalities", name)
        shares = {j: share for j, share in shares.items() if share}
        if shares:
            total = a0 + sum(share * self.zero(j) for j, share in shares.items())
            (follower, own), *others = shares.items()
            drivers = tuple((self.joints[j], -share / own) for j, share in others)
            yield Coupling(self.new_name(name), self.joints[follower], drivers, total / own, approximate=True)

    def tendon_loads(self, t: int) -> Iterator[PointSpring | JointLoad]:
        model, name = self.model, self.model.tendon(t).name or f"tendon{t + 1}"
        stiffness = 0.0 if self.is_off("SPRING") else float(model.tendon_stiffness[t])
        damping, armature = self.from_actuators("TENDON", t)
        damping = 0.0 if self.is_off("DAMPER") else damping + float(model.tendon_damping[t])
        armature += float(model.tendon_armature[t])
        (low, high), terms = model.tendon_lengthspring[t].tolist(), self.tendon_terms(t)
        if model.tendon_limited[t] or model.tendon_frictionloss[t]:
            self.leave_out("The limits and friction of tendons", name)
        if any(
            part[t].any()
            for part in (model.tendon_stiffnesspoly, model.tendon_dampingpoly, model.tendon_springyield)
        ):
            self.leave_out(_NONLINEAR, name)
        if not (stiffness or damping or armature):
            return
        if (stiffness and low != high) or (len(terms) > 1 if terms else model.tendon_num[t] > 2):
            self.leave_out(
                "The loads of tendons that have slack, or pass several joints or sites,",
                name,
            )
        elif terms:
            ((j, share),) = terms.items()
            yield JointLoad(
                name,
                self.joints[j],
                stiffness=stiffness * share**2,
                rest=low / share if share else 0.0,
                damping=damping * share**2,
                inertia=armature * share**2,
            )
        else:
            if armature:
                self.leave_out("The armatures of spatial tendons", name)
            sites = (self.site(s) for s in model.wrap_objid[model.tendon_adr[t] :][:2])
            first, second = (LinkPoint(site.link, site.pose[:3, 3]) for site in sites)
            yield PointSpring(name, first, second, stiffness=stiffness, free_length=low, damping=damping)

    def motors(self) -> Iterator[str]:
        model = self.model
        for a, target in enumerate(model.actuator_trnid[:, 0]):
            on, name = (
                self.enum("mjtTrn", model.actuator_trntype[a]),
                model.actuator(a).name or f"actuator{a + 1}",
            )
            joints = (
                [target] if on.startswith("JOINT") else self.tendon_terms(target) if on == "TENDON" else None
            )
            driven = [self.joints[j] for j in joints or () if self.joint_type(j) in ("HINGE", "SLIDE")]
            if not driven:
                self.leave_out("Actuators that drive no hinge or slide", name)
            elif model.actuator_dampingpoly[a].any():
                self.leave_out(_NONLINEAR, name)
            yield from driven

    def notes(self) -> Iterator[str]:
        model = self.model
        yield from friction_notes(self.joints[j] for j in model.dof_jntid[model.dof_frictionloss > 0])
        for b in np.flatnonzero(model.body_gravcomp):
            self.leave_out("Forces that compensate gravity", self.bodies[b])
        for tag in sorted(self.compiled.tags & {"flexcomp", "deformable", "plugin"}):
            self.leave_out("These elements", f"<{tag}>")
        for what, names in self.left_out.items():
            yield from naming(what + " are left out: {}.", names)
        if model.opt.density or model.opt.viscosity:
            yield "The drag of the medium is left out."
        yield from naming(
            "The inertia of {} needs meshes that could not be loaded. A ball of 20 mm stands in for each, "
            "so loads are wrong until the meshes are there.",
            (self.bodies[b] for b in self.compiled.guessed if b),
        )
