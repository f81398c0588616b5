"""Keeping a run's checkpoint: resuming its engines from the file, and saving them to it."""

import math
import time
from contextlib import closing, suppress
from itertools import chain
from pathlib import Path

import numpy as np

from dppsz_cli.check.model import check_model
from dppsz_cli.check.witness import has_witness
from dppsz_cli.engines.engine import Engine
from dppsz_cli.engines.problem import Saved
from dppsz_cli.engines.slices import Answer
from dppsz_cli.errors import CheckpointError, ClusterError, Halt, InputError, OutputError
from dppsz_cli.formats.proofs.drat import MalformedProofError, read_steps
from dppsz_cli.formats.proofs.writer import ProofWriter, require_bookmark, require_resumable
from dppsz_cli.formats.results.answer import literals_of
from dppsz_cli.formats.results.checkpoint import Checkpoint, Group, fingerprint
from dppsz_cli.formats.streams.guarded import GuardedFile
from dppsz_cli.formats.streams.text import peek, read_proof
from dppsz_cli.formula import Formula
from dppsz_cli.jit import Array
from dppsz_cli.lanes.cubes import Cubes
from dppsz_cli.lanes.strategy import Strategy
from dppsz_cli.lanes.tree import new_shape
from dppsz_cli.schedule.team import Team
from dppsz_cli.tasks.run.options import Options
from dppsz_cli.tasks.run.search import search
from dppsz_cli.tasks.run.state import Run


class Checkpointer:
    """It holds the file until it is closed."""

    def __init__(self, task: str, formula: Formula, run: Run) -> None:
        options = run.options
        self._formula, self._path = formula, Path(str(options.checkpoint))
        self._interval, self._due = options.checkpoint_every, math.inf
        self._saved_ticks: int | None = None
        self._engines: dict[str, Engine] = {}  # by the name under which they are saved
        self._warn, self._failure = run.warn, ""
        self._proof: ProofWriter | None = None
        self._file = GuardedFile(self._path)
        try:
            self.state = self._open(Checkpoint(fingerprint(formula), task))
            self._require_fitting(options)
        except BaseException:
            self.close()
            raise
        if self.is_finished:
            run.notes.append("this result was stored in the checkpoint")

    @property
    def is_finished(self) -> bool:
        return self.state.status is not None

    @property
    def saved(self) -> Saved:
        state, key = self.state, self._key("dppsz")
        return Saved(state.memos.get(key, {}) if key in state.trees else None, state.knowledge)

    def stored_model(self) -> Array | None:
        if self.state.status == "UNSATISFIABLE":
            return None
        values = np.isin(np.arange(1, self._formula.variables + 1), self.state.true_variables)
        if check_model(
            self._formula, np.array(literals_of(values[: self._formula.declared]), np.int32)
        ):
            raise self._refusal("this checkpoint is damaged: its model does not fit the formula")
        return values

    def keep_proof(self, proof: ProofWriter | None) -> None:
        self._proof = proof

    def search(self, team: Team, run: Run) -> Answer:
        """Go on from the saved work. At a limit, or if the cluster fails, it saves first."""

        def save_if_due() -> None:
            run.has_unsaved_work = True
            is_busy = any(engine.is_busy for engine in self._engines.values())
            if run.halted() and not is_busy:
                self.save()
                run.has_unsaved_work = False
            elif time.monotonic() >= self._due and not is_busy:
                self._save_on_the_way()

        if self._resume(team):
            run.notes.append("resumed from the checkpoint")
        self.save()  # an unwritable path fails now, and not after the first interval
        try:
            return search(team, run, save_if_due)
        except (Halt, ClusterError):
            self.save()
            raise
        finally:
            run.has_unsaved_work = False

    def _save_on_the_way(self) -> None:
        """A full disk must not end the search, which may yet find the answer."""
        try:
            self.save()
            self._failure = ""
        except OutputError as error:
            if str(error) != self._failure:
                self._warn(f"{error}; the run goes on, and will try again")
            self._failure = str(error)

    def save(self) -> None:
        """No slice of `learn` may be running: the proof must hold every clause that is saved."""
        self._due = time.monotonic() + self._interval
        ticks = sum(engine.ticks for engine in self._engines.values())
        if ticks == self._saved_ticks:
            return
        for name, engine in self._engines.items():
            if tree := engine.tree:
                self.state.trees[name] = [_pack(cubes, tree.strategy) for cubes in tree.open_cubes]
                self.state.memos[name], self.state.count = engine.memo(), tree.models
            else:
                self.state.knowledge = engine.knowledge()
        self.state.proof = self._proof.bookmark() if self._proof else None
        self._file.replace(self.state.encode())
        self._saved_ticks = ticks

    def finish(self, status: str, count: int = 0, values: Array | None = None) -> None:
        true = [] if values is None else (np.flatnonzero(values) + 1).tolist()
        self.state = Checkpoint(self.state.formula, self.state.task, count, status, true)
        if self._proof and values is None:
            self.state.proof = self._proof.bookmark()
        try:
            self._file.replace(self.state.encode())
        except OutputError as error:  # the earlier checkpoint stands, and still needs its proof
            self._warn(f"{error}; the answer is not saved in it")
            return
        if self._proof:
            self._proof.is_kept = values is None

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

    def _require_fitting(self, options: Options) -> None:
        """A proof needs every part of the run, from its start."""
        state, proof = self.state, Path(options.proof) if options.proof else None
        if proof:
            require_resumable(proof)
        if state.status == "SATISFIABLE":
            return
        if proof and state.proof:
            require_bookmark(proof, options.binary, state.proof)
            if not options.sr and _breaks_symmetry(proof, self._formula):
                raise self._refusal("this checkpoint's proof is in SR, so give --sr again")
        elif proof and (state.trees or state.knowledge or state.status):
            raise self._refusal("this checkpoint was made without a proof")
        elif state.proof and not state.status:
            raise self._refusal("this checkpoint goes with a proof, so name that too")

    def _resume(self, team: Team) -> bool:
        """Take charge of the team's engines; return whether any of them had been saved."""
        state, is_resumed = self.state, False
        try:
            for name, row in team.rows.items():
                if not row.is_saved or (row.has_tree and not team.engine(name).tree):
                    continue
                engine = self._engines[self._key(name)] = team.engine(name)
                if (tree := engine.tree) and (
                    groups := state.trees.get(self._key(name))
                ) is not None:
                    tree.models, is_resumed = state.count, True
                    tree.reopen([cubes for own in groups for cubes in _unpack(own, tree.strategy)])
                is_resumed |= not tree and state.knowledge is not None
        except ValueError as error:
            raise self._refusal(f"this checkpoint is damaged: {error}") from None
        return is_resumed

    def _key(self, name: str) -> str:
        """Any order can finish another's cubes, and a count must not be done twice."""
        return "count" if self.state.task == "count" else name

    def _refusal(self, cause: str) -> CheckpointError:
        return CheckpointError(f"{self._path}: {cause}; it was left as it is")


def _breaks_symmetry(proof: Path, formula: Formula) -> bool:
    """Such steps come early: only those of `proving` precede them, at most six for a clause."""
    left = 8 * (len(formula.literals) + 3 * len(formula))
    with suppress(InputError, MalformedProofError), closing(read_proof(proof)) as chunks:
        first = next(batches := read_steps(*peek(chunks)))
        # The very first lemma is a copy of a clause, which may repeat a literal.
        for steps in chain(np.split(first, (first == 0).nonzero()[0][:1] + 1)[1:], batches):
            if has_witness(steps):
                return True
            if (left := left - len(steps)) < 0:
                break
    return False


def _pack(cubes: Cubes, strategy: Strategy) -> Group:
    sizes, tails = cubes.tails()
    return Group(cubes.depths, sizes, strategy.to_dimacs(tails))


def _unpack(group: Group, strategy: Strategy) -> list[Cubes]:
    names, by_name = np.abs(group.tails), strategy.names.argsort()
    if group.depths.max() <= len(strategy.names) and np.isin(names, strategy.names).all():
        tails = 2 * by_name[strategy.names.searchsorted(names, sorter=by_name)] + (group.tails < 0)
        rows = Cubes.from_tails(group.depths, group.sizes, tails, strategy.root_gain).rows
        if strategy.admits(Cubes(rows)):
            room = new_shape(strategy.cnf).room
            return [Cubes(rows[at : at + room]) for at in reversed(range(0, len(rows), room))]
    raise ValueError("a cube does not fit the formula")
