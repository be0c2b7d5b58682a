NAMES = ["chute", "twin-crank", "vane-engine", "fairchild", "six-bar"]


def test_it_lists_all_five(linkrig):
    ran = linkrig("list")
    assert ran.status == 0
    assert all(name in ran.stdout for name in (*NAMES, "guide_angle", "350 mm to 510 mm"))


def test_one_name_gives_defaults_with_their_origin(linkrig):
    ran = linkrig("list", "twin-crank")
    assert ["offset", "214", "mm", "published"] in [line.split()[:4] for line in ran.stdout.splitlines()]
    assert "chute" not in ran.stdout


def test_json_is_in_si(linkrig):
    models = linkrig("list", "--json").json["models"]
    assert [model["name"] for model in models] == NAMES
    assert (models[0]["input"], models[0]["travel"]) == ("cylinder", [0.35, 0.51])
    assert models[1]["parameters"]["rod"]["default"] == 0.577


def test_an_unknown_name_gets_the_nearest(linkrig):
    ran = linkrig("list", "sixbar")
    assert ran.status == 2
    assert "did you mean 'six-bar'" in ran.stderr
