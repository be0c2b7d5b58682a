"""Results that other people published for the two benchmark examples."""

from pathlib import Path

EXAMPLES = Path(__file__).parents[3] / "examples"

# IFToMM double four-bar at 10 s: Exudyn's record at its finest step, 0.125 ms. It is second order, and its
# last two steps differ by 2.2e-6 m, so it is itself about 7e-7 m off.
DOUBLE_FOUR_BAR_TIP = complex(0.3284573768, 0.9445187937)
DOUBLE_FOUR_BAR_TIP_VELOCITY = complex(1.423050003, -0.4948670827)
DOUBLE_FOUR_BAR_ENERGY = 35.835

# Andrews' squeezer in the Test Set for IVP Solvers, University of Bari: rad at 0 and at 0.03 s.
SQUEEZER_START_AND_END = {
    "beta": (-0.0617138900142764496, 15.81077119629904),
    "Theta": (0.0, -15.75637105984298),
    "gamma": (0.455279819163070380, 0.04082224013073101),
    "Phi": (0.222668390165885885, -0.5347301163226948),
    "delta": (0.487364979543842550, 0.5244099658805304),
    "Omega": (-0.222668390165885885, 0.5347301163226948),
    "epsilon": (1.23054744454982119, 1.048080741042263),
}
SQUEEZER_END_SPEED = 1139.920302151208
