"""The manual's pages, whose examples and figures the tests hold to the code."""

import re
from pathlib import Path


def page(name):
    return (Path(__file__).parents[2] / "docs" / "reference" / f"{name}.md").read_text(encoding="utf-8")


def example(name, language):
    """A page's first block in that language."""
    return re.search(f"```{language}\n(.*?)```", page(name), re.DOTALL)[1]
