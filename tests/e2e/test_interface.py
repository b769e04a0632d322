"""Today's interface against interface.tsv: nothing may be taken or changed, and all is listed."""

from pathlib import Path

import pytest
from interface import FILE_RUNS, FINDERS, RUNS, commands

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


def unlisted(pinned, today):
    """A limit that has only been eased is no new name."""
    new = {
        subject: [
            fact
            for fact in facts
            if fact not in pinned.get(subject, ())
            and not fact.startswith(("least=", "most=", "requires="))
        ]
        for subject, facts in today.items()
    }
    return {subject: facts for subject, facts in new.items() if facts or subject not in pinned}


@pytest.mark.parametrize("part", FINDERS)
def test_the_listing_is_todays_interface(part, tmp_path):
    rows = [line.split("\t") for line in LISTING.read_text().splitlines()]
    pinned = {subject: facts for own, subject, *facts in rows if own == part}
    assert pinned
    today = FINDERS[part](tmp_path)
    assert breaches(pinned, today) == []
    assert unlisted(pinned, today) == {}, "interface.py says how to list them"


def test_the_results_of_every_command_are_looked_at():
    without_tables = {"import", "info", "null build", "null merge", "report", "serve", "slurm"}
    names = {subject for subject, facts in commands().items() if facts[0].startswith("requires=")}
    lines = (RUNS | FILE_RUNS).values()
    unseen = {name for name in names if not any(line.startswith(f"{name} ") for line in lines)}
    assert unseen == without_tables


def test_a_new_name_must_be_listed():
    pinned = {"table.tsv": ["a"], "--count": ["most=9"]}
    assert unlisted(pinned, pinned | {"--count": ["most=10"]}) == {}
    assert unlisted(pinned, pinned | {"table.tsv": ["a", "b"]}) == {"table.tsv": ["b"]}
    assert list(unlisted(pinned, pinned | {"new": ["requires=input"]})) == ["new"]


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
