"""Verdicts as JUnit XML: a suite for each section and a case for each check."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

from lxml import etree

from linkrig.common.text_files import FilePath, writing
from linkrig.report.document import Section
from linkrig.report.verdicts import limit_text, value_text

_COUNTED = {"tests": "testcase", "failures": "failure", "errors": "error", "skipped": "skipped"}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def write_suites(sections: Sequence[Section], path: FilePath, *, no_verdict: str | None = None) -> Path:
    """`no_verdict`, the reason why a run cannot be judged, is written as an error and not as a failure."""
    root = etree.Element("testsuites", name="linkrig")
    for section in (section for section in sections if section.checks):
        suite = _add(root, "testsuite", name=section.title)
        for check in section.checks:
            case = _add(suite, "testcase", classname=f"linkrig.{section.title}", name=check.name)
            measured = f"{value_text(check)} ({limit_text(check)}). {check.note}".strip()
            if not check.passed:
                _add(case, "failure", check.explained(), message=measured)
            _add(case, "system-out", measured)
        if section.notes:
            _add(suite, "system-out", "\n".join(section.notes))
    for name, why in (entry for section in sections for entry in section.skipped):
        case = _add(
            _add(root, "testsuite", name=name), "testcase", classname=f"linkrig.{name}", name="is run"
        )
        _add(case, "skipped", why, message=why)
    if no_verdict:
        case = _add(
            _add(root, "testsuite", name="run"), "testcase", classname="linkrig", name="can be judged"
        )
        _add(case, "error", no_verdict, message=no_verdict)
    for element in (root, *root):
        for count, tag in _COUNTED.items():
            element.set(count, str(len(element.findall(f".//{tag}"))))
    with writing(path) as target:
        target.write_bytes(etree.tostring(root, encoding="utf-8", xml_declaration=True, pretty_print=True))
    return target


def _add(parent: etree._Element, tag: str, text: str = "", **attributes: str) -> etree._Element:
    """Some servers show a failure's `message`, and others, such as GitLab, only its `text`."""
    element = etree.SubElement(
        parent, tag, {key: _NOT_XML.sub("\ufffd", value) for key, value in attributes.items()}
    )
    element.text = _NOT_XML.sub("\ufffd", text) or None
    return element
