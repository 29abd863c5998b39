"""Homework for a class, and the zip that holds it."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Hashable

import pandas as pd

from ..analysis.lessons.homework import Homework
from ..core.result import facts_of
from .exports import as_bytes
from .lessons.on_paper import paper_html
from .lessons.printed import Paper

_INSTRUCTIONS = (
    "These data are yours alone. Show your working, and keep four decimal places as you go."
)


def finding(result: Homework) -> str:
    return "The key holds each student's answers, and the true effects behind their data."


def tables(result: Homework) -> dict[str, pd.DataFrame]:
    key = result.key
    return {"From the key": key[["SS treatment", "SS residual", "F", "p", "file"]]}


def _files_of(result: Homework, student: Hashable) -> dict[str, bytes]:
    own = facts_of(result).assignment(student)
    lesson = own.lesson
    sheet = Paper(f"Homework for {student}", (), lesson.steps, [_INSTRUCTIONS], False)
    solution = Paper(f"Solution for {student}", (), lesson.steps, lesson.notes, True)
    return {
        f"students/{own.file}.html": paper_html(sheet).encode(),
        f"students/{own.file}.csv": as_bytes(own.data, "csv"),
        f"solutions/{own.file}.html": paper_html(solution).encode(),
    }


def _zip(result: Homework) -> bytes:
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for student in result.data:
            for name, content in _files_of(result, student).items():
                archive.writestr(name, content)
        for extension in ("csv", "xlsx"):
            archive.writestr(f"solutions/key.{extension}", as_bytes(result.key, extension))
    return stream.getvalue()


PICTURES: dict[str, object] = {}
FILES = {"zip": _zip}
