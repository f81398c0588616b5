"""The one table of options. It feeds the command line, the API and the tests."""

import math
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from numbers import Integral, Real
from typing import Any, Literal, NamedTuple

from dppsz_cli.cpus import usable_cpus
from dppsz_cli.engines.table import CHOICES
from dppsz_cli.errors import OptionError
from dppsz_cli.lists import is_list

ENGINES = ("auto", *(name for name, row in CHOICES.items() if row.solves))
COUNTING_ENGINES = (
    "auto",
    *(name for name, row in CHOICES.items() if row.counts),
)
PROVING_ENGINES = ("auto", *(name for name, row in CHOICES.items() if row.proves))
TREE_ENGINES = ("auto", *(name for name, row in CHOICES.items() if row.has_tree))
MAX_JOBS = 1024
_NAMED_FORMAT = re.compile(r"(?i)\.(?:(?P<lrat>lrat)|(?P<sr>d?sr))(?:\.(?:gz|bz2|xz|lzma|zst))?$")

Task = Literal["solve", "count", "list"]


class Rule(NamedTuple):
    kind: type
    metavar: str | None
    help: str
    flags: tuple[str, ...] = ()
    least: float = 0
    most: float = math.inf


def _option(default: Any, *rule: Any, **details: Any) -> Any:
    return field(default=default, metadata={"rule": Rule(*rule, **details)})


@dataclass(frozen=True, kw_only=True)
class Options:
    engine: str = _option("auto", str, None, "The search to run.")
    threads: int | str | None = _option(
        None, int, "N|auto", "Use N cores; the model depends on N.", least=1, most=MAX_JOBS
    )
    jobs: int | str | None = _option(
        None, int, "N|auto", "Threads that leave the result as it is.", ("-j",), 1, MAX_JOBS
    )
    portfolio: int | None = _option(
        None, int, "N", "Clause-learning searches that share clauses.", least=1, most=MAX_JOBS
    )
    time: float | None = _option(None, float, "SECONDS", "Give up after this long.", ("-t",))
    ticks: int | None = _option(None, int, "N", "Give up after about this much counted work.")
    conflicts: int | None = _option(None, int, "N", "Give up once 'learn' has had this many.")
    assume: Iterable[int] = _option((), tuple, '"1 -5"', "Literals to take as true.")
    core: bool = _option(False, bool, None, "If there is no model, name assumptions to blame.")
    project: Iterable[int] | None = _option(
        None, tuple, '"1 2 3"', "Count or list the models over these variables only."
    )
    plain: bool = _option(False, bool, None, "Ignore the file's projection and weights.")
    tau: int | None = _option(
        None, int, "N", "Clauses that may imply a literal.  [default: log2 n]", least=1, most=10**9
    )
    seed: int = _option(0, int, "N", "Seed of learn, walk and ppsz.", most=2**64 - 1)
    unique: bool = _option(False, bool, None, "With --engine paper, run Algorithm 3 alone.")
    proof: str | os.PathLike[str] | None = _option(None, str, "PATH", "Write a DRAT proof.")
    binary: bool = _option(True, bool, None, "Write the proof in binary (default) or as text.")
    lrat: bool | None = _option(None, bool, None, "Write LRAT; the default for a PROOF.lrat.")
    sr: bool | None = _option(
        None, bool, None, "Write SR, so that symmetry can be broken; the default for a PROOF.sr."
    )
    symmetry: bool = _option(True, bool, None, "Let 'learn' break symmetry (default).")
    factor: bool = _option(True, bool, None, "Let the search and its proof add variables.")
    certificate: str | os.PathLike[str] | None = _option(
        None, str, "PATH", "Write a certificate, if a circuit is refuted."
    )
    translation: str | os.PathLike[str] | None = _option(
        None, str, "PATH", "Write a circuit, or a formula with XORs, as clauses."
    )
    witness: str | os.PathLike[str] | None = _option(
        None, str, "PATH", "Write a circuit's counterexample as an AIGER witness."
    )
    strict: bool = _option(False, bool, None, "Make warnings about the input errors.")
    relaxed: bool = _option(
        False, bool, None, "Read a damaged file as best we can.", ("-f", "--force")
    )
    checkpoint: str | os.PathLike[str] | None = _option(
        None, str, "PATH", "Save the open work here, and resume from it."
    )
    checkpoint_every: float = _option(60.0, float, "SECONDS", "Time between checkpoints.")
    cluster: str | None = _option(
        None, str, "ADDRESS|local", "Spread the work over a Dask cluster."
    )

    @classmethod
    def checked(cls, task: Task, **given: Any) -> "Options":
        for name, value in given.items():
            if name not in RULES:
                raise OptionError(f"there is no option {name!r}")
            given[name] = _checked_value(name, value)
        named = _NAMED_FORMAT.search(given.get("proof") or "")
        if named and not (given.get("lrat") or given.get("sr")):
            name = named.lastgroup or ""
            given[name] = given.get(name) is None
        options = cls(**given)
        options._check_combination(task)
        return options

    @property
    def job_count(self) -> int:
        """The threads to start, or the workers of a local cluster."""
        jobs = self.jobs or self.threads or 1
        return jobs if isinstance(jobs, int) else usable_cpus()

    def _check_combination(self, task: Task) -> None:
        engine, has_tree = self.engine, self.engine in TREE_ENGINES
        outputs = self.proof, self.certificate, self.translation, self.witness, self.checkpoint
        paths = [os.path.realpath(path) for path in outputs if path]
        conflicts = {
            "--strict and --relaxed exclude each other": self.strict and self.relaxed,
            "--unique needs --engine paper": self.unique and engine != "paper",
            "--portfolio is for solving with the engine auto or learn": (
                (self.portfolio or 1) > 1 and (task != "solve" or engine not in ("auto", "learn"))
            ),
            "listing needs the engine auto, dppsz, guided or learn": (
                task == "list" and not has_tree and engine != "learn"
            ),
            "counting needs the engine auto, components, dppsz or guided": (
                task == "count" and engine not in COUNTING_ENGINES
            ),
            f"the engine {engine} only counts": task == "solve" and engine not in ENGINES,
            "--project and --plain are for counting and for --all": (
                task == "solve" and (self.project is not None or self.plain)
            ),
            "--all with --project needs the engine auto or learn": (
                task == "list" and self.project is not None and engine not in ("auto", "learn")
            ),
            "--project takes variables, which are positive": min(self.project or [1]) < 0,
            "--checkpoint and --cluster need the engine auto, dppsz, guided or learn": (
                (self.checkpoint or self.cluster) and not has_tree and engine != "learn"
            ),
            f"the engine {engine} writes no proof; auto, dppsz, guided and learn do": (
                self.proof and engine not in PROVING_ENGINES
            ),
            "proof, certificate, translation, witness and checkpoint need a file each": (
                len(set(paths)) < len(paths)
            ),
            "--sr and --lrat exclude each other": self.sr and self.lrat,
            "--core is for solving": self.core and task != "solve",
            "--conflicts is for solving with the engine auto or learn": (
                self.conflicts is not None and (task != "solve" or engine not in ("auto", "learn"))
            ),
            "counting and listing write no proof": any(outputs[:3]) and task != "solve",
            "counting and listing write no witness": self.witness and task != "solve",
            "the proof needs a file: standard output holds the answer": "-" in outputs[:3],
            "the witness needs a file: standard output holds the answer": self.witness == "-",
            "LRAT cannot be combined with --checkpoint; save DRAT, and use verify --write-lrat": (
                self.lrat and self.proof and self.checkpoint
            ),
            "--all cannot be combined with --checkpoint or --cluster": (
                task == "list" and (self.checkpoint or self.cluster)
            ),
        }
        for message, applies in conflicts.items():
            if applies:
                raise OptionError(message)


RULES: dict[str, Rule] = {option.name: option.metadata["rule"] for option in fields(Options)}
OF_BMC = "time", "ticks", "seed", "witness", "relaxed"
OF_CEC = (
    *("threads", "jobs", "cluster", "checkpoint", "checkpoint_every", "engine"),
    *("proof", "binary", "lrat", "factor", "certificate", "translation", *OF_BMC),
)


def _checked_value(name: str, value: Any) -> Any:
    rule = RULES[name]
    if (value is None and getattr(Options, name) is None) or (
        name in ("jobs", "threads") and str(value) == "auto"
    ):
        return value
    if name == "engine" and value not in ("auto", *CHOICES):
        raise OptionError(f"engine must be one of auto, {', '.join(CHOICES)}, not {value!r}")
    if rule.kind is tuple:
        literals = tuple(value) if is_list(value) else (0,)
        if not all(_is_integer(literal) and literal for literal in literals):
            raise OptionError(f"{name} must be a list of non-zero integers")
        return tuple(map(int, literals))
    if rule.kind in (int, float):
        is_number = _is_integer(value) or (rule.kind is float and _is_real(value))
        if not (is_number and rule.least <= value <= rule.most):
            kind = "a whole number" if rule.kind is int else "a number"
            limit = "up" if rule.most == math.inf else f"to {rule.most}"
            raise OptionError(f"{name} must be {kind} from {rule.least} {limit}, not {value!r}")
        return rule.kind(value)
    if rule.kind is bool and getattr(value, "shape", None) == () and value.dtype == bool:
        return bool(value)  # numpy's
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    if not isinstance(value, rule.kind) or value == "":
        kind = "true or false" if rule.kind is bool else "a path or address"
        raise OptionError(f"{name} must be {kind}, not {value!r}")
    return value


def _is_integer(value: object) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def _is_real(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)
