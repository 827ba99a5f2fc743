"""DIMACS .cnf and .wcnf, the latter with a header or in the newer form with `h` for hard."""

import math
from pathlib import Path

from pyfap.base.errors import InputError, located
from pyfap.base.labels import MAX_LABELS
from pyfap.base.notes import caution, note
from pyfap.base.numbers import LARGEST
from pyfap.csp.costs import ensure_no_overflow
from pyfap.csp.maxsat import MaxSat
from pyfap.formats.text.left_out import counted
from pyfap.formats.text.numbers import Place, words_by_line


def read(text: str, path: Path) -> MaxSat:
    header: Place | None = None
    weighted = True
    variables = MAX_LABELS
    promised = 0
    top = math.inf
    clauses: list[list[int]] = []
    weights: list[float] = []
    clause: list[int] | None = None
    worst: float = 0
    for place, words in words_by_line(text, path):
        if words[0] == "%":  # ends the files of SATLIB
            break
        if words[0][0] in "cC":
            continue
        if words[0].lower() == "p":
            weighted = words[1:2] == ["wcnf"]
            lengths = (4, 5) if weighted else (4,)
            if header or weights or len(words) not in lengths or "cnf" not in words[1]:
                raise place.error("expected one header, 'p cnf VARIABLES CLAUSES' or 'p wcnf ...'")
            variables = place.whole(words[2], "the number of variables", 0, MAX_LABELS)
            header, promised = place, place.whole(words[3], "the number of clauses")
            top = place.number(words[4], "the top weight", 0, 2**64) if words[4:] else math.inf
            continue
        if not header and ".cnf" in path.suffixes:
            raise place.error("expected the header 'p cnf VARIABLES CLAUSES'")
        for word in words:
            if clause is None:
                clause, weight = [], 1.0 if weighted else 1
                if weighted:
                    weight = math.inf if word == "h" else place.number(word, "a weight", 0, 2**64)
                weights.append(math.inf if weight >= top else weight)
                worst += weight if weight < top else 0
                if worst > LARGEST:
                    with located(place):
                        ensure_no_overflow(worst, "this clause")
                if weighted:
                    continue
            if literal := place.whole(word, "a literal", -variables, variables):
                clause.append(literal)
            else:
                clauses.append(clause)
                clause = None
    if clause is not None:
        raise place.error("the last clause does not end in 0: is the file cut off?")
    mismatch = f"the header promises {promised} clauses, but there are {len(clauses)}"
    if header and len(clauses) < promised:
        raise header.error(f"{mismatch}: is the file cut off?")
    if not header and not clauses:
        raise InputError(f"{path}: there is no header and no clause")
    if weighted:
        note(f"read as weighted MAX-SAT, with {counted(weights.count(math.inf), 'hard clause')}")
    else:
        note("read as MAX-SAT, in which every clause is soft and weighs 1")
    if header and len(clauses) > promised:
        caution(f"{mismatch}: all were read")
    return MaxSat(clauses, weights, variables=variables if header else None)


def write(problem: MaxSat, weighted: bool) -> str:
    if weighted and (real := [it for it in problem.weights if it != math.inf and it % 1]):
        raise InputError(
            f"the weights of wcnf are whole, but one is {real[0]}: scale them, or write JSON"
        )
    top = math.floor(sum(weight for weight in problem.weights if weight != math.inf)) + 1
    sizes = f"{len(problem.variables)} {len(problem.clauses)}"
    lines = [f"p wcnf {sizes} {top}" if weighted else f"p cnf {sizes}"]
    for clause, weight in zip(problem.clauses, problem.weights, strict=True):
        numbers = [int(min(weight, top)), *clause, 0] if weighted else [*clause, 0]
        lines.append(" ".join(map(str, numbers)))
    return "\n".join(lines) + "\n"
