"""Parameters that suit the built-in chute, for tests that need the law without a rig."""

import math

from linkrig.firmware_interface.gains import Drive, Gains, Parameters, Trajectory

PARAMETERS = Parameters(
    Drive(
        area_a=3.117e-3,
        area_b=2.313e-3,
        volume_a=4.0e-4,
        volume_b=3.35e-4,
        stroke_middle=0.43,
        bulk_modulus=8e8,
        valve_gain=4.714e-8,
        overlap=0.1,
        tank_pressure=0.0,
        rod_friction=200.0,
        output_friction=150.0,
    ),
    Gains(
        position=3.0,
        integral=0.3,
        velocity=-0.3,
        pressure=10.0,
        washout=1.0,
        inversion=3.0,
        valve_lead=0.02,
        smoothing=0.005,
        preview=0.02,
        inertia_share=1.0,
        friction_share=1.0,
        overlap_share=0.95,
        hold_band=8e-5,
    ),
    Trajectory(rate=math.radians(30), acceleration=math.radians(40)),
)
