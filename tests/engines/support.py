"""Changing the table of engines, so that small formulas reach them all."""

from unittest.mock import patch

from dppsz_cli.engines.table import ENGINE_TABLE


def with_setup(row, ticks):
    reads = {
        kind: setup._replace(fixed=ticks, per_literal=0) if setup.fixed < 2**62 else setup
        for kind, setup in row.reads.items()
    }
    return row._replace(reads=reads)


def starting_at_once(*names):
    return patch.dict(ENGINE_TABLE, {name: with_setup(ENGINE_TABLE[name], 0) for name in names})


def going_first(*names):
    """The others have no opening, and join in after a few turns."""
    rows = {
        name: with_setup(row, 0 if name in names else 2**16)._replace(opens=lambda _: 0)
        for name, row in ENGINE_TABLE.items()
    }
    return patch.dict(ENGINE_TABLE, rows)
