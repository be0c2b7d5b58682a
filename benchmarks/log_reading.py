"""Reading a million rows of five columns in several layouts, beside pandas. Each has a process of its own."""

import resource
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterator
from pathlib import Path

ROWS = 1_000_000
HEADER = "Time [s],Command,Stroke [mm],Pressure A [bar],Pressure B [bar]"
PANDAS_OPTIONS = {
    "plain": {},
    "decimal commas": {"sep": ";", "decimal": ","},
    "quoted": {},
    "dates": {"parse_dates": [0]},
    "blank cells": {},
    "workbook": {"engine": "calamine"},
}


def lines(layout: str) -> Iterator[str]:
    for row in range(ROWS):
        cells = [f"{row / 1000:.3f}", f"{row % 199 / 100 - 1:.2f}", f"{400 + row % 99_991 / 1000:.3f}"]
        cells += [f"{60 + row % 2003 / 100:.2f}", f"{90 - row % 1999 / 100:.2f}"]
        if layout == "dates":
            cells[0] = f"2026-05-04 13:{row // 60_000:02}:{row % 60_000 / 1000:06.3f}"
        if layout == "blank cells" and row % 10:
            cells[3:] = "", ""
        line = ",".join(f'"{cell}"' for cell in cells) if layout == "quoted" else ",".join(cells)
        yield line.replace(",", ";").replace(".", ",") if layout == "decimal commas" else line


def write(layout: str, folder: str) -> Path:
    if layout != "workbook":
        with Path(folder, "log.csv").open("w", newline="\r\n") as file:
            file.write(f"{HEADER.replace(',', ';') if layout == 'decimal commas' else HEADER}\n")
            file.writelines(f"{line}\n" for line in lines(layout))
        return Path(file.name)
    import openpyxl

    # openpyxl would take minutes over the rows, so it writes only what is around them.
    book, path = openpyxl.Workbook(), Path(folder, "log.xlsx")
    book.active.append(HEADER.split(","))
    book.save(Path(folder, "head.xlsx"))
    with (
        zipfile.ZipFile(Path(folder, "head.xlsx")) as head,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as whole,
    ):
        for name in head.namelist():
            before, end, after = (
                head.read(name).replace(b"A1:E1", b"A1:E%d" % (ROWS + 1)).partition(b"</sheetData>")
            )
            with whole.open(name, "w") as part:
                part.write(before)
                for row, line in enumerate(lines(layout) if end else (), 2):
                    cells = zip("ABCDE", line.split(","), strict=True)
                    text = "".join(f'<c r="{column}{row}"><v>{cell}</v></c>' for column, cell in cells)
                    part.write(f'<row r="{row}">{text}</row>'.encode())
                part.write(end + after)
    return path


def read(reader: str, layout: str, path: str) -> None:
    """Prints the processor's seconds without the imports, and the whole process's peak in MB."""
    if reader == "pandas":
        import pandas

        began = time.process_time()
        rows = len(
            (pandas.read_excel if layout == "workbook" else pandas.read_csv)(path, **PANDAS_OPTIONS[layout])
        )
    else:
        from linkrig.hil.logs.reading import open_log

        began = time.process_time()
        log = open_log(path)
        rows = len(log.read(log.columns)[-1].values)
    assert rows == ROWS
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    print(time.process_time() - began, peak)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for layout in PANDAS_OPTIONS:
            path = write(layout, folder)
            (ours, peak), (theirs, _) = (
                map(float, subprocess.check_output([sys.executable, __file__, reader, layout, path]).split())
                for reader in ("linkrig", "pandas")
            )
            print(
                f"{layout}: {ours:.1f} s of processor time and {peak:.0f} MB; pandas, told the layout, "
                f"{theirs:.1f} s; ratio {ours / theirs:.1f}"
            )


if __name__ == "__main__":
    read(*sys.argv[1:]) if sys.argv[1:] else main()
