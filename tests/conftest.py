import signal

import pytest
from hypothesis import HealthCheck, settings

from tests.support import dimacs

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[*HealthCheck]
)
settings.load_profile("seeded")

# Under `nohup` or `&` these are ignored, and dppsz would inherit that. It inherits no handler.
for number in (signal.SIGINT, signal.SIGHUP):
    if signal.getsignal(number) is signal.SIG_IGN:
        signal.signal(number, lambda *_: None)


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


@pytest.fixture
def restless(monkeypatch):
    """Tiny reserves and intervals make `learn` collect, simplify and exchange all the time."""
    from dppsz_cli.cdcl import collect, learner, modes
    from dppsz_cli.engines import granularity
    from dppsz_cli.engines.learn.portfolio import exchange
    from dppsz_cli.simplify import effort, rounds, store

    monkeypatch.setattr(collect, "_SPARE_WORDS", 8)
    monkeypatch.setattr(collect, "_POOL_PER_CLAUSE", 8)
    monkeypatch.setattr(collect, "_POOL_PER_PAIR", 2)
    monkeypatch.setattr(learner, "_OPENING_AT", 0)
    monkeypatch.setattr(learner, "_FIRST_ROUND_AT_PER_LITERAL", 0)
    monkeypatch.setattr(modes, "_FIRST_INTERVAL", 2**14)
    monkeypatch.setattr(modes, "_REPHASE_INTERVAL", 5)
    monkeypatch.setattr(learner, "_REDUCE_INTERVAL", 10)
    monkeypatch.setattr(learner, "_FIRST_ROUND_AT", 0)
    monkeypatch.setattr(learner, "_SEARCH_PER_ROUND", 0)
    monkeypatch.setattr(effort, "_LEAST_TICKS", 2**14)
    monkeypatch.setattr(rounds, "_TICKS_PER_EXTRA_CLAUSE", 0)
    monkeypatch.setattr(store, "_SPARE_CLAUSES", 1)
    monkeypatch.setattr(store, "_SPARE_LITERALS", 1)
    monkeypatch.setattr(granularity, "LOCAL", granularity.LOCAL._replace(search_turn=2**16))
    monkeypatch.setattr(exchange, "_LEAST_SWEEP", 16)
