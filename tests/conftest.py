import pytest
from hypothesis import HealthCheck, settings

from tests.support import dimacs

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[*HealthCheck]
)
settings.load_profile("seeded")


@pytest.fixture
def write(tmp_path):
    """Put clauses, text or bytes into a file, and return its path."""

    def write(content, name="formula.cnf", variables=None):
        if isinstance(content, list):
            content = dimacs(content, variables)
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write
