"""The built wheel, run outside the checkout for the first time, from a folder that cannot hold a cache."""

import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from linkrig import CATALOG

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", folder]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site packages")
    return folder / "site packages"


@pytest.fixture(scope="module")
def demo(site, tmp_path_factory):
    # Permissions do not stop root, but a file in the cache's place stops anyone.
    for package in list(site.rglob("__init__.py")):
        package.with_name("__pycache__").touch()
    home = tmp_path_factory.mktemp("home")
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    environment |= {"PYTHONPATH": str(site), "HOME": str(home), "XDG_CACHE_HOME": str(home / "cache")}
    command = [sys.executable, "-m", "linkrig", "demo", "--json"]
    return home, subprocess.run(command, cwd=home, env=environment, capture_output=True, text=True)


def test_the_wheel_holds_every_file_of_the_package(site):
    def files(folder):
        found = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
        return {path for path in found if "__pycache__" not in path.parts}

    assert files(site / "linkrig") == files(ROOT / "linkrig")
    assert (site / "linkrig" / "py.typed").exists()


@pytest.mark.slow
def test_the_demo_validates_the_catalogue_and_benches_the_chute(demo):
    _, done = demo
    assert done.returncode == 0, done.stderr
    result = json.loads(done.stdout)
    sections = {check["section"] for check in result["checks"] if check["passed"]}
    assert result["passed"]
    assert sections >= {"slew", *(f"{name} in PyBullet" for name in CATALOG)}


@pytest.mark.slow
def test_it_says_once_that_it_compiles_and_keeps_the_result_with_the_user(demo):
    home, done = demo
    assert done.stderr.count("Compiling") == 1
    assert list(home.rglob("*.nbc"))


@pytest.mark.slow
def test_its_report_is_small_and_every_drawing_moves(demo, open_report):
    report = demo[0] / "linkrig-out" / "report.html"
    assert report.stat().st_size < 10e6
    page = open_report(report)

    drawings = page.locator("section .drawing").all()
    assert len(drawings) == page.locator(".gallery .drawing").count() == len(CATALOG) + 1
    for drawing in drawings:
        before, scrubber = drawing.locator("svg").inner_html(), drawing.locator("input[type=range]")
        scrubber.fill(str(int(scrubber.get_attribute("max")) // 7))
        assert drawing.locator("svg").inner_html() != before

    targets = page.eval_on_selector_all(".check a", "links => links.map(a => a.getAttribute('href'))")
    assert len(targets) == len(json.loads(demo[1].stdout)["checks"])
    assert [target for target in set(targets) if not page.locator(f"figure{target} .plot svg").count()] == []

    assert page.locator("section:last-of-type figure:has-text('Timing') .bars").count()

    page.click(".gallery a:text-is('slew')")
    assert page.locator(f"{page.url[page.url.index('#') :]} h2").inner_text() == "slew"
