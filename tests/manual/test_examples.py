#!/usr/bin/python3 -B
"""Runs the marked examples of README.md and docs/*.md. A mark is the line above a fenced block:

<!-- example -->          an sh or python block, in which every request must succeed
<!-- example: refused --> an sh block whose request must fail
<!-- prints -->           what the example before it prints. White space does not count, … stands
                          for anything, and a number must be right to the digits shown, up to ten.

A page's examples run in order, and share a daemon, a folder and their Python variables.
"""

import contextlib
import io
import re
import subprocess
from decimal import Decimal

from harness import ROOT, Tally, daemon

BLOCK = re.compile(r"^<!-- (example|example: refused|prints) -->\n```(\w*)\n(.*?)^```", re.M | re.S)
NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?"
STRICT_SHELL = 'set -eo pipefail; curl() { command curl --fail-with-body "$@"; }\n'


def run_shell(code: str, refused: bool) -> str:
    result = subprocess.run(
        ["bash", "-c", STRICT_SHELL + code], capture_output=True, text=True, timeout=300
    )
    assert (result.returncode != 0) == refused, result.stdout + result.stderr
    return result.stdout


def run_python(code: str, variables: dict[str, object]) -> str:
    with contextlib.redirect_stdout(io.StringIO()) as output:
        exec(code, variables)
    return output.getvalue()


def check_output(output: str, shown: str) -> None:
    pieces = re.split(f"({NUMBER})", shown)
    texts = [r"\s*".join(map(re.escape, "".join(text.split()))) for text in pieces[::2]]
    pattern = rf"\s*({NUMBER})\s*".join(texts).replace("…", ".*?")
    match = re.fullmatch(pattern, output.strip(), re.S)
    assert match, f"the output is\n{output}"
    for actual, wanted in zip(map(Decimal, match.groups()), map(Decimal, pieces[1::2])):
        place = max(wanted.as_tuple().exponent, wanted.adjusted() - 9)
        assert abs(actual - wanted) <= Decimal(10) ** place / 2, f"{actual} is not {wanted}"


def run_page(name: str, text: str, tally: Tally) -> None:
    variables: dict[str, object] = {}
    output = ""
    with daemon() as address:
        for block in BLOCK.finditer(text):
            mark, language, content = block.groups()
            code = content.replace("localhost:8080", address)
            line = text.count("\n", 0, block.start()) + 1
            with tally.case(f"{name}:{line}"):
                if mark == "prints":
                    check_output(output, content)
                elif language == "python":
                    output = run_python(code, variables)
                else:
                    output = run_shell(code, mark.endswith("refused"))


def main() -> None:
    tally = Tally()
    for page in [*ROOT.glob("README.md"), *sorted(ROOT.glob("docs/*.md"))]:
        text = page.read_text(encoding="utf-8")
        if BLOCK.search(text):
            run_page(page.name, text, tally)
    tally.finish()


main()
