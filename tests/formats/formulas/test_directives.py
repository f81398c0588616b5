"""A line that plainly says what to count is applied, or is refused with its right spelling."""

import csv
import io
from fractions import Fraction

import pytest
from pysat.formula import CNF

import dppsz_cli
from dppsz_cli import InputError
from dppsz_cli.formats.formulas.audit import Audit
from dppsz_cli.formats.formulas.directives import Directives
from tests.support import DATA

with (DATA / "inputs" / "count" / "EXPECTED.tsv").open() as table:
    EXPECTED = list(csv.DictReader(table, delimiter="\t"))


def count(comment, **options):
    return dppsz_cli.count(io.StringIO(f"p cnf 3 1\n{comment}\n1 2 3 0\n"), **options)


@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: row["file"])
def test_the_forms_that_people_bring(row):
    found = dppsz_cli.count(DATA / "inputs" / "count" / row["file"])
    assert found.count == Fraction(row["count"])
    if "factor" in row["message"]:
        assert "factor" in found.notes[0] and not found.warnings
    else:
        assert ("warning" if found.warnings else "none") in row["message"]


@pytest.mark.parametrize(
    ("comment", "expected"),
    [
        ("C P SHOW 1 2 0", 4),
        ("\tc\tp   show 1\u00a02 0 ", 4),
        ("cp show 1, 2", 4),
        ("c ind: 1 2 0 # the 2 inputs", 4),
        ("c ind 1 0 // one\nc Ind 2 0c two", 4),
        ("c T PMC c projected\nc p show 1 2 0 ; inputs", 4),
        ("c p weight 1 2.5E-1 0 % rain", Fraction(13, 4)),
        ("c p weight 1 0\nc p weight 2 0.5", Fraction(3, 2)),
        ("c weights 1 1 1 1 2 0", 8),
        ("c MUST MULTIPLY BY 2**70", 7 << 70),
        ("c must multiply by 1/2 0", Fraction(7, 2)),
        ("c p show 1 2 0\nc p exist 3 0", 4),
        ("c p exist 0", 7),
        ("c r = 4.26\nc max 100\nc w 3", 7),
        ("c weights are 1 2 3\nc independent of 1 0\nc time 5\nc p cnf 3 1\nc p optshow 1 0", 7),
    ],
)
def test_applied_without_a_word(comment, expected):
    assert count(comment, strict=True).count == expected
    assert count(comment, strict=True, plain=True).count == 7


@pytest.mark.parametrize(
    ("comment", "expected"),
    [
        ("c p show 1 2 0 are the inputs", 4),
        ("c ind 1 2", 4),
        ("c c p show 1 0", 7),
    ],
)
def test_a_warning_names_the_line(comment, expected):
    found = count(comment)
    assert found.count == expected and f"line 2: '{comment}'" in found.warnings[0]
    with pytest.raises(InputError, match="line 2"):
        count(comment, strict=True)
    assert count(comment, strict=True, plain=True).count == 7


@pytest.mark.parametrize(
    ("comment", "spelling"),
    [
        ("c p show 1 2 are inputs", "c p show"),
        ("c show 1 2 0", "c p show"),
        ("c p ind 1 2 0", "c p show"),
        ("cr 1 2 0", "c p show"),
        ("c p exist 3 0", "c p show"),
        ("c w 1 0.5", "c p weight"),
        ("c weights 0.5 0.5", "c p weight"),
        ("c MUST MULTIPLY BY two", "c MUST MULTIPLY BY"),
        ("c t pmc of the inputs", "c t pmc"),
    ],
)
def test_no_such_line_is_passed_over(comment, spelling):
    with pytest.raises(InputError, match=f"line 2: '{comment}'.* like '{spelling}.*--plain"):
        count(comment)
    assert count(comment, plain=True).count == count(comment, relaxed=True).count == 7


@pytest.mark.parametrize(
    ("last", "expected"),
    [
        ("c p show 1 2", 4),
        ("c ind 1", 2),
        ("c p weight 1 0.2\nc p weight 2 0", Fraction(6, 5)),
        ("c weights 1 1 1 1 2 0", 8),
        ("c MUST MULTIPLY BY 10", 70),
    ],
)
def test_a_last_directive_needs_its_0_or_a_line_end(last, expected):
    def counted(ending):
        return dppsz_cli.count(io.StringIO(f"p cnf 3 1\n1 2 3 0\n{last}{ending}")).count

    assert counted("\n") == counted("\r") == expected
    assert "\n" in last or counted(" 0") == expected
    with pytest.raises(InputError, match="neither a closing 0 nor a line end"):
        counted("")


def test_a_listing_agrees_with_the_count():
    def listed(comment, **options):
        return sorted(dppsz_cli.models(io.StringIO(f"p cnf 3 1\n{comment}\n1 2 0\n"), **options))

    assert listed("c p show 1 2 0\nc w 1 0.5") == [[-1, 2], [1, -2], [1, 2]]
    assert len(listed("c ind 1 0", plain=True)) == 6 and listed("c show 1 0", project=[]) == [[]]
    with pytest.raises(InputError, match="--plain"):
        listed("c show 1 0")
    with pytest.raises(dppsz_cli.OptionError, match="--plain"):
        listed("c ind 1 0", engine="guided")
    assert len([*dppsz_cli.models(CNF(from_string="p cnf 9 1\nc p show 1 9 0\n1 0\n"))]) == 2


@pytest.mark.parametrize("text", ["p cnf 2 1 c ind 1 0\n1 2 0\n", "p cnf 2 1\n1 2 0 c ind 1 0\n"])
def test_a_directive_at_the_end_of_a_line(text):
    assert dppsz_cli.count(io.StringIO(text)).count == 2


def test_no_weight_is_dropped_in_silence():
    weights = "c p weight 2 0.5 0\nc p weight 3 0.5 0"
    for found in (count(f"c p show 1 0\n{weights}"), count(weights, project=[1])):
        assert found.count == 2 and "weights of variable 2 and of 1 more" in found.warnings[0]


def test_a_factor_belongs_to_the_files_projection():
    found = count("c MUST MULTIPLY BY 8 0", project=[1])
    assert found.count == 2 and "factor" in found.warnings[0]


def test_the_comments_of_a_pysat_formula():
    formula = CNF(from_string="p cnf 9 1\nc p show 1 9 0\n1 2 0\n")  # it forgets the header
    assert dppsz_cli.count(formula).count == 4
    formula.comments.append("p weight 9 0.5 0")
    assert dppsz_cli.count(formula).count == 2
    assert dppsz_cli.count(formula, plain=True).count == 3


@pytest.mark.parametrize("ending", [b"\n", b"\r\n", b"\r"])
@pytest.mark.parametrize("size", [1, 2, 5, 100])
def test_directives_are_read_across_pieces(ending, size):
    text, directives = (
        ending.join([b"c ind 1 2 0", b"1 0", b"c ind 3 0", b"c ind 9 0"]),
        Directives(),
    )
    pieces = (text[at : at + size] for at in range(0, len(text), size))
    assert b"".join(directives.read(pieces)) == text
    audit = Audit("f", print, True, False)
    assert directives.interpret(9, audit).shown == {1, 2, 3, 9}
    with pytest.raises(InputError, match="line 4: there is no variable 9"):
        directives.interpret(3, audit)
