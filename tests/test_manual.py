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


@pytest.mark.skipif(
    not (shutil.which("yosys") and shutil.which("berkeley-abc")), reason="needs both"
)
@pytest.mark.parametrize(
    ("body", "code"),
    [
        ("assign bad = a + b != b + a;", 20),
        ("assign bad = a + b == 5;", 10),
        ("reg p = 0; always @(posedge clk) p <= a[0]; assign bad = p;", 1),
    ],
)
def test_the_recipe_for_verilog(body, code, tmp_path):
    [recipe] = (text for text in blocks(ROOT / "docs" / "guide.md", "sh") if "yosys" in text)
    ports = "input clk, input [3:0] a, b, output bad"
    (tmp_path / "check.v").write_text(f"module check({ports}); {body} endmodule\n")
    done = subprocess.run(recipe, shell=True, cwd=tmp_path, env=ENV, capture_output=True)
    assert done.returncode == code and (b"\ns " in done.stdout) == (code != 1)
