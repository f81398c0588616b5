import pytest
from packaging.tags import mac_platforms

from building.wheel_tag import platform_tag


@pytest.mark.parametrize(
    "built", ["10.9-universal2", "10.13-x86_64", "14.5-arm64", "14-universal2"]
)
@pytest.mark.parametrize(("machine", "other"), [("arm64", "x86_64"), ("x86_64", "arm64")])
def test_a_mac_wheel_installs_on_its_own_architecture_only(built, machine, other):
    tag = platform_tag(f"macosx-{built}", machine)
    assert tag in mac_platforms((14, 5), machine) and tag not in mac_platforms((14, 5), other)


def test_linux_keeps_its_tag():
    assert platform_tag("linux-aarch64", "aarch64") == "linux_aarch64"
