"""Teaching. These say what is on the page, and give no answer away."""

from __future__ import annotations

from ...analysis.lessons.homework import Homework
from ...analysis.lessons.working import Working
from ...core.phrases import counted
from ...core.result import facts_of


def working(result: Working) -> str:
    worked = facts_of(result)
    kind = "The analysis" if worked.shows_answers else "Questions on the analysis"
    return f"{kind} of {worked.lesson.title}, by hand in {len(worked.lesson.steps)} steps."


def homework(result: Homework) -> str:
    return f"Homework is set for {counted(len(result.data), 'student')}, each with their own data."
