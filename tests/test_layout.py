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
