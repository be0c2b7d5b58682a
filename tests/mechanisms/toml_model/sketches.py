"""Small model files that tests alter."""

FOUR_BAR = """\
length_unit = "mm"

[parameters]
reach = "120 mm"

[points]
O = [0, 0]
A = [0, 40]
B = [115, 80]
Q = [100, 0]

[links]
ground = ["O", "Q"]
crank = ["O", "A"]
coupler = { points = ["A", "B"], length = "reach", mass = 0.3 }
rocker = { points = ["Q", "B"], length = 80 }

[inputs.crank]
speed = "60 rpm"
"""

SLIDER_CRANK = """\
[parameters]
size = "1 m"
offset = 0
tilt = "0 deg"
piston_mass = "1 kg"

[points]
O = [0, 0]
A = { from = "O", distance = "0.1 * size", angle = "tilt" }
G = { from = "O", distance = "offset * size", angle = "tilt + 90 deg" }
H = { from = "G", distance = "size", angle = "tilt" }
B = { from = "O", distance = "0.45 * size", angle = "tilt" }

[links]
ground = ["O"]
crank = { points = ["O", "A"], mass = 1 }
rod = { points = ["A", "B"], length = "0.35 * size", mass = 1 }
piston = { points = ["B"], mass = "piston_mass" }

[slides]
piston = { link = "piston", along = ["G", "H"] }

[inputs.crank]
range = ["tilt", "tilt + 360 deg"]
"""

CAM = """\
length_unit = "mm"
angle_unit = "deg"
inputs = ["cam"]
[points]
O = [0, 0]
R = [0, 45]
[links]
ground = ["O"]
cam = ["O"]
follower = ["R"]
[slides]
lift = { link = "follower", along = 90, from = "O" }
[cams.lobe]
link = "cam"
roller = "R"
roller_radius = 5
"""


def altered(text, old, new):
    assert text.count(old) == 1
    return text.replace(old, new)
