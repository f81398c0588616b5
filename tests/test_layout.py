import re
import subprocess

from tests.support import ROOT


def test_lint_fails_on_a_stray_top_level_entry(tmp_path):
    def layout():
        command = ["make", "-f", ROOT / "Makefile", "layout"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    subprocess.run(["git", "init", "-q", tmp_path], check=True)
    (tmp_path / "README.md").touch()
    assert layout().returncode == 0
    (tmp_path / "dppsz").mkdir()
    (tmp_path / "dppsz" / "a.kernel").touch()
    assert layout().returncode and "dppsz" in layout().stdout.splitlines()


def test_the_manual_names_every_package_and_no_file_that_is_gone():
    manual = "".join(path.read_text() for path in (ROOT / "docs").glob("*.md"))
    packages = [path.parent.name for path in (ROOT / "dppsz_cli").glob("*/__init__.py")]
    assert [name for name in packages if f"`{name}/`" not in manual] == []
    for name in re.findall(r"`([\w/]+\.py)`", manual):
        assert (ROOT / name).exists() or list((ROOT / "dppsz_cli").rglob(name)), name
