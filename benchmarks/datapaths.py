"""Equivalence checks of datapaths, exported from Verilog. It needs Yosys and ABC on the PATH."""

import shutil
import subprocess
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from benchmarks.common import (
    DPPSZ,
    RESULTS,
    Process,
    Setting,
    kept_run,
    measure_within,
    shuffled,
    table,
    two_at_once,
    unpacked,
)

_LIMIT = 120
ABC = shutil.which("berkeley-abc") or shutil.which("abc") or "abc"
_EXPORTERS = "yosys", "abc"
_SAT, _UNSAT = 10, 20
# One product is wrong, and only factoring it shows which operands give it.
_FAULTY = """
module mul_rows #(parameter W = 8) (input [W-1:0] a, b, output [2*W-1:0] p);
  wire [2*W-1:0] right;
  sound_rows #(W) rows (a, b, right);
  assign p = right ^ (right == (3 * 2**(W-2) + 5) * (5 * 2**(W-3) + 3));
endmodule
"""


class Export(NamedTuple):
    module: str
    width: int
    exporter: str


PUBLIC = {
    "product10-yosys": Export("product", 10, "yosys"),
    "mac10-abc": Export("mac", 10, "abc"),
    "mac11-yosys": Export("mac", 11, "yosys"),
    "simd4x10-abc": Export("simd", 10, "abc"),
    "dot4x9-abc": Export("dot", 9, "abc"),
    "alu10-abc": Export("alu", 10, "abc"),
    "forwarded11-yosys": Export("forwarded", 11, "yosys"),
}
_WIDE = [Export(module, 14, way) for module in ("product", "mac") for way in _EXPORTERS]
_OWN = {"saturating": 11, "gated": 10, "horner": 10, "complex": 10, "rounded": 14}


def datapaths(setting: Setting) -> None:
    for source in setting.files("datapaths/datapath.v"):
        faulty = RESULTS / "faulty.v"
        faulty.write_text(
            source.read_text().replace("module mul_rows", "module sound_rows") + _FAULTY
        )
        rows = []
        for name, export in [*PUBLIC.items(), *((None, export) for export in _WIDE)]:
            file = exported(source, export)
            file = unpacked(setting.root / "datapaths" / f"{name}.cnf.xz") if name else file
            runs = (file, _UNSAT), (shuffled(file), _UNSAT), (exported(faulty, export), _SAT)
            rows.append((name or file.stem, *(_timed(*run) for run in runs)))
        for file in map(unpacked, setting.files("datapaths/*bug*.xz")):
            rows.append((file.stem, "", "", _timed(file, _SAT)))
        table("auto, seconds", ("file", "as exported", "shuffled", "with a bug"), rows)


def own_datapaths(setting: Setting) -> None:
    source, rows = Path(__file__).with_name("designs.v"), []
    for module, width in _OWN.items():
        files = [exported(source, Export(module, width, way)) for way in _EXPORTERS]
        rows.append((module, *(_timed(file, _UNSAT) for file in (*files, *map(shuffled, files)))))
    table("auto, seconds", ("design", *_EXPORTERS, *(f"{e}, shuffled" for e in _EXPORTERS)), rows)


def datapath_peers(setting: Setting) -> None:
    """A peer that gives up or runs out of time counts as the limit."""

    def kissat(file: Path) -> float:
        run = kept_run(_LIMIT, setting.kissat_on(file), file)
        return run.seconds if run.code else _LIMIT

    def cec(aiger: Path) -> float:
        run = kept_run(_LIMIT, [ABC, "-c", f"&r {aiger}; &cec -m"], aiger)
        return run.seconds if b"Networks are equivalent" in run.output else _LIMIT

    for source in setting.files("datapaths/datapath.v"):
        exports = [*PUBLIC.values(), *_WIDE]
        files = [exported(source, export) for export in exports]
        aigers = [exported(source, e._replace(exporter="abc")).with_suffix(".aig") for e in exports]
        distinct = sorted(set(aigers))
        by_abc = dict(zip(distinct, two_at_once(cec, distinct), strict=True))
        ours = [_solve(file).seconds for file in files]
        theirs = two_at_once(kissat, files), [by_abc[aiger] for aiger in aigers]
        rows = zip((file.stem for file in files), ours, *theirs, strict=True)
        table("Whole process, seconds", ("file", "auto", "Kissat", "&cec"), rows)
        means = [geometric_mean(own) / geometric_mean(ours) for own in theirs]
        table("auto is so many times as fast", ("Kissat", "&cec"), [means])


def exported(source: Path, export: Export) -> Path:
    module, width, exporter = export
    mark = "-bug" if source.stem == "faulty" else ""
    cnf = RESULTS / f"{module}{width}{mark}-from-{exporter}.cnf"
    aiger = cnf.with_suffix(".aig")
    script = f"read_verilog {source}; chparam -set W {width} {module}; synth -noabc -top {module}"
    if exporter == "yosys":  # its own solver starts once the file is written
        _call(
            "yosys", "-q", "-p", f"{script}; flatten; sat -prove bad 0 -timeout 1 -dump_cnf {cnf}"
        )
    else:
        _call("yosys", "-q", "-p", f"{script}; flatten; aigmap; write_aiger {aiger}")
        _call(ABC, "-c", f"read {aiger}; strash; write_cnf {cnf}")
    return cnf


def _call(*command: str) -> None:
    subprocess.run(command, check=True, capture_output=True)


def _solve(file: Path) -> Process:
    return measure_within(_LIMIT, (DPPSZ, "solve", file, "--json", "-n"), {})


def _timed(file: Path, code: int) -> str:
    run = _solve(file)
    if run.code not in (0, code):
        raise SystemExit(f"{file}: the answer is wrong")
    return f"{run.seconds:.2f} ({run.result['engine']})" if run.code else f"over {_LIMIT}"
