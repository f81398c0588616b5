"""The examples of the README and the manual, and their links."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.support import DPPSZ, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
ENV = {**os.environ, "PATH": f"{Path(DPPSZ).parent}:{os.environ['PATH']}"}


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text())


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text())
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists() and (not anchor or anchor in anchors(target)), (path, anchor)


@pytest.mark.parametrize("code", [x for page in PAGES for x in blocks(page, "python")], ids=len)
def test_python_examples(code):
    assert "assert" in code
    exec(code, {})


@pytest.mark.slow
@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "console")], ids=lambda p: p.name)
def test_transcripts(page, tmp_path):
    for line, shown in re.findall(r"\$ (.*)\n((?:[^$].*\n)*)", "".join(blocks(page, "console"))):
        done = subprocess.run(line, shell=True, cwd=tmp_path, env=ENV, capture_output=True)
        assert done.stdout.decode() == shown


def test_the_manual_is_short():
    texts = [page.read_text() for page in PAGES if page.name != "changelog.md"]
    assert sum(len(text.split()) for text in texts) < 17_000
    assert [line for text in texts for line in text.splitlines() if len(line) > 200] == []


@pytest.mark.skipif(not shutil.which("yosys"), reason="needs Yosys")
@pytest.mark.parametrize(
    ("body", "command", "shown"),
    [
        ("assign bad = a + b != b + a;", "solve", "s UNSATISFIABLE"),
        ("assign bad = a * b == 8'd169;", "solve", "input b = 13"),
        ("reg [3:0] n; always @(posedge clk) n <= 0; assign bad = n == 9;", "bmc", "latch n = 9"),
        (None, "bmc", None),
    ],
)
def test_the_recipe_for_verilog(body, command, shown, tmp_path):
    guide = ROOT / "docs" / "guide.md"
    [recipe] = (text for text in blocks(guide, "sh") if "yosys" in text)
    design = f"module check(input clk, input [3:0] a, b, output bad); {body} endmodule\n"
    (tmp_path / "check.v").write_text(design if body else blocks(guide, "verilog")[0])
    script = f"{recipe}dppsz {command} check.aig"
    done = subprocess.run(script, shell=True, cwd=tmp_path, env=ENV, capture_output=True, text=True)
    assert all(line in done.stdout for line in (shown or blocks(guide, "text")[0]).splitlines())
