import pytest


@pytest.mark.parametrize("command", ["validate", "simulate", "tune", "bench"])
@pytest.mark.slow
def test_an_earlier_pass_does_not_survive_an_error(linkrig, tmp_path, command):
    (tmp_path / "junit.xml").write_text("<testsuites tests='1' failures='0' errors='0'/>")
    ran = linkrig(command, "missing.toml", "--junit", "junit.xml", "--json")
    assert (ran.status, ran.json["passed"]) == (2, False)
    assert '<error message="missing.toml' in (tmp_path / "junit.xml").read_text()
