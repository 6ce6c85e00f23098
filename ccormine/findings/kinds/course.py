"""The course of the typical y: a turn if it has one, and else a bend."""

from ccormine.findings.description import Description, Question
from ccormine.findings.kinds import bends, turns


def describe(question: Question) -> Description | None:
    return turns.describe(question) or bends.describe(question)
