"""Tables saved as a planner would, and the command run on them in the working folder."""

import csv

import openpyxl
from typer.testing import CliRunner

import pyfap
from pyfap.base.problem import data_of
from pyfap.cli.app import app


def save(name, rows, encoding="utf-8", delimiter=","):
    with open(name, "w", newline="", encoding=encoding) as file:
        csv.writer(file, delimiter=delimiter).writerows(rows)


def save_book(name, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(name)


def loaded(name):
    with open(name, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def run(*arguments):
    result = CliRunner().invoke(app, arguments, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result


def started(*arguments):
    """The project's record, and the warnings."""
    warnings = run("init", *arguments, "--force").stderr
    return data_of(pyfap.read("project.toml")), warnings


def written_back(*flags):
    """The rows of the copy."""
    run(
        "solve",
        "project.toml",
        "--iterations",
        "30",
        "--seed",
        "1",
        "--write-back",
        "new.csv",
        *flags,
    )
    return loaded("new.csv")
