"""Keeping a run's checkpoint: resuming its trees from the file, and saving them to it."""

import math
import time
from os import PathLike
from pathlib import Path

import numpy as np

from dppsz_cli.check.model import check_model
from dppsz_cli.engines.cube_search import TreeEngine
from dppsz_cli.errors import CheckpointError
from dppsz_cli.formats.answer import literals_of
from dppsz_cli.formats.checkpoint import Checkpoint, Group, fingerprint
from dppsz_cli.formats.drat import ProofWriter, require_bookmark, require_resumable
from dppsz_cli.formats.guarded import GuardedFile
from dppsz_cli.formula import Formula
from dppsz_cli.jit import Array
from dppsz_cli.lanes.course import Course
from dppsz_cli.lanes.cubes import Cubes
from dppsz_cli.lanes.tree import new_shape


class Keeper:
    def __init__(
        self, path: str | PathLike[str], interval: float, task: str, formula: Formula
    ) -> None:
        self._path = Path(path)
        self._interval = interval
        self._due = math.inf
        self._saved_ticks: int | None = None
        self._engines: dict[str, TreeEngine] = {}
        self.proof: ProofWriter | None = None
        self._file = GuardedFile(self._path)
        try:
            self.state = self._open(Checkpoint(fingerprint(formula), task))
        except BaseException:
            self.close()
            raise

    def resume(self, engines: dict[str, TreeEngine]) -> bool:
        """Take charge of these engines' trees; return whether any of them had been saved."""
        # Any order can finish another's cubes, and a count must not be done twice.
        is_count = self.state.task == "count"
        self._engines = {"count" if is_count else name: each for name, each in engines.items()}
        saved = self._engines.keys() & self.state.trees.keys()
        for name in saved:
            try:
                self._restore(name, self._engines[name])
            except ValueError as error:
                raise self._refusal(f"this checkpoint is damaged: {error}") from None
        self.save()  # an unwritable path fails now, and not after the first interval
        return bool(saved)

    @property
    def is_due(self) -> bool:
        return time.monotonic() >= self._due

    @property
    def is_finished(self) -> bool:
        return self.state.status is not None

    def require_fitting(self, proof: Path | None, binary: bool) -> None:
        """A proof needs every part of the run, from its start."""
        state = self.state
        if proof:
            require_resumable(proof)
        if state.status == "SATISFIABLE":
            return
        if proof and state.proof:
            require_bookmark(proof, binary, state.proof)
        elif proof and (state.trees or state.status):
            raise self._refusal("this checkpoint was made without a proof")
        elif state.proof and not state.status:
            raise self._refusal("this checkpoint goes with a proof, so name that too")

    def stored_model(self, formula: Formula) -> Array | None:
        if self.state.status == "UNSATISFIABLE":
            return None
        values = np.isin(np.arange(1, formula.variables + 1), self.state.true_variables)
        if check_model(formula, np.array(literals_of(values), np.int32)):
            raise self._refusal("this checkpoint is damaged: its model does not fit the formula")
        return values

    def save(self) -> None:
        self._due = time.monotonic() + self._interval
        ticks = sum(engine.ticks for engine in self._engines.values())
        if ticks == self._saved_ticks:
            return
        self._saved_ticks = ticks
        for name, engine in self._engines.items():
            tree, self.state.memos[name] = engine.tree, engine.memo()
            self.state.trees[name] = [_pack(cubes, tree.course) for cubes in tree.open_cubes]
            self.state.count = tree.models
        self.state.proof = self.proof.bookmark() if self.proof else None
        self._file.replace(self.state.encode())

    def finish(self, status: str, count: int = 0, values: Array | None = None) -> None:
        if not self.is_finished:
            true = [] if values is None else (np.flatnonzero(values) + 1).tolist()
            self.state = Checkpoint(self.state.formula, self.state.task, count, status, true)
            if self.proof and values is None:
                self.state.proof = self.proof.bookmark()
            self._file.replace(self.state.encode())

    def close(self) -> None:
        self._file.close()

    def _open(self, fresh: Checkpoint) -> Checkpoint:
        content = self._file.read()
        try:
            stored = fresh if content is None else Checkpoint.decode(content)
        except ValueError as error:
            raise self._refusal(str(error)) from None
        if stored.formula != fresh.formula:
            raise self._refusal("this checkpoint is for another formula, or other assumptions")
        if stored.task != fresh.task:
            raise self._refusal(f"this checkpoint is for {stored.task}, not {fresh.task}")
        return stored

    def _refusal(self, cause: str) -> CheckpointError:
        return CheckpointError(f"{self._path}: {cause}; it was left as it is")

    def _restore(self, name: str, engine: TreeEngine) -> None:
        engine.recall(self.state.memos.get(name, {}))
        tree, groups = engine.tree, self.state.trees[name]
        tree.models = self.state.count
        tree.reopen([cubes for group in groups for cubes in _unpack(group, tree.course)])


def _pack(cubes: Cubes, course: Course) -> Group:
    sizes, tails = cubes.tails()
    return Group(cubes.depths, sizes, course.to_dimacs(tails))


def _unpack(group: Group, course: Course) -> list[Cubes]:
    names, by_name = np.abs(group.tails), course.names.argsort()
    if group.depths.max() <= len(course.names) and np.isin(names, course.names).all():
        tails = 2 * by_name[course.names.searchsorted(names, sorter=by_name)] + (group.tails < 0)
        rows = Cubes.from_tails(group.depths, group.sizes, tails, course.root_gain).rows
        if course.admits(Cubes(rows)):
            room = new_shape(course.cnf).room
            return [Cubes(rows[at : at + room]) for at in reversed(range(0, len(rows), room))]
    raise ValueError("a cube does not fit the formula")
