"""How the time of a whole analysis grows with the number of links, on a chain of four-bars."""

import tempfile
import time
from pathlib import Path

import linkrig


def chain(folder: Path, links: int) -> Path:
    """A crank, and rockers 100 mm apart, each coupled to the one before. The ground counts as a link."""
    rockers = range(1, links // 2)
    lines = ['length_unit = "mm"', "gravity = [0, -9.81]", "[points]", "Q0 = [0, 0]", "B0 = [0, 20]"]
    for k in rockers:
        lines += [f"Q{k} = [{100 * k}, 0]", f"B{k} = [{100 * k + 3 * (k % 2)}, {80 + 4 * (k % 2)}]"]
    lines += ["[links]", f"ground = {[f'Q{k}' for k in (0, *rockers)]}", 'crank = ["Q0", "B0"]']
    for k in rockers:
        lines += [f'coupler{k} = ["B{k - 1}", "B{k}"]', f'rocker{k} = ["Q{k}", "B{k}"]']
    path = folder / f"chain{links}.toml"
    path.write_text("\n".join([*lines, "[inputs.crank]", 'speed = "60 rpm"']), encoding="utf-8")
    return path


def seconds(path: Path) -> float:
    """The least processor time to read the file and work out every column, the summary and the notes."""
    times = []
    for _ in range(5):
        began = time.process_time()
        analysis = linkrig.analyze(path)
        assert analysis.summary() and analysis.notes
        times.append(time.process_time() - began)
    return min(times)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        times = {links: seconds(chain(Path(folder), links)) for links in (10, 100, 200)}
    for links, taken in times.items():
        print(f"{links:>3} links: {taken:.3f} s, {taken / times[10]:.1f} times that of 10 links")


if __name__ == "__main__":
    main()
