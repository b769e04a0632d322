"""Today's interface against interface.tsv: anything may be added, and nothing taken or changed."""

from pathlib import Path

import pytest
from interface import FINDERS

LISTING = Path(__file__).with_name("interface.tsv")


def is_kept(fact, today):
    """A range may grow, and what was required may become optional."""
    name, _, value = fact.partition("=")
    values = [other.partition("=")[2] for other in today if other.startswith(f"{name}=")]
    if name == "least":
        return any(float(other) <= float(value) for other in values)
    if name == "most":
        return any(float(other) >= float(value) for other in values)
    if name == "requires":
        return any(set(other.split(",")) <= {"", *value.split(",")} for other in values)
    return fact in today


def breaches(pinned, today):
    found = []
    for subject, facts in pinned.items():
        if subject not in today:
            found.append(f"{subject}: gone")
        elif lost := [fact for fact in facts if not is_kept(fact, today[subject])]:
            found.append(f"{subject}: lost {', '.join(lost)}")
        elif subject.endswith(".tsv") and [c for c in today[subject] if c in facts] != facts:
            found.append(f"{subject}: the columns have changed places")
    return found


@pytest.mark.parametrize("part", FINDERS)
def test_all_that_is_listed_is_still_there(part, tmp_path):
    rows = [line.split("\t") for line in LISTING.read_text().splitlines()]
    pinned = {subject: facts for own, subject, *facts in rows if own == part}
    assert pinned
    assert breaches(pinned, FINDERS[part](tmp_path)) == []


@pytest.mark.parametrize(
    ("pinned", "allowed", "refused"),
    [
        ("a b", "a new b", "a"),
        ("a b", "new a b", "b a"),
        ("default=1", "default=1 new", "default=2"),
        ("least=1 most=9", "least=0 most=10", "least=2 most=9"),
        ("least=1 most=9", "least=1 most=9", "least=1 most=8"),
        ("requires=--out,input", "requires=input", "requires=--new,--out,input"),
    ],
)
def test_additions_pass_and_changes_fail(pinned, allowed, refused):
    subject = "--option" if "=" in pinned else "table.tsv"
    listed = {subject: pinned.split()}
    assert not breaches(listed, {subject: allowed.split(), "new.tsv": ["new"]})
    assert breaches(listed, {subject: refused.split()})
    assert breaches(listed, {})
