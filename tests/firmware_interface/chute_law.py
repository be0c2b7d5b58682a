"""Parameters that suit the built-in chute, for tests that need the law without a rig."""

import math

from linkrig.firmware_interface.wire.parameters import Drive, Gains, Parameters, Trajectory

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
        position=3.7,
        integral=0.2,
        velocity=-0.22,
        stiffening=10.5,
        pressure=9.5,
        observer=30.0,
        roll_off=0.0,
        breakaway=8.0,
        inversion=30.0,
        valve_lead=0.03,
        smoothing=0.002,
        preview=0.015,
        load_share=1.0,
        overlap_share=0.95,
        hold_band=1e-4,
    ),
    Trajectory(rate=math.radians(30), acceleration=math.radians(40)),
)
