"""Writes docs/reference/ from the declarations of the methods, commands and tables. A test fails if it is out of date.

python scripts/write_reference.py
"""

from pathlib import Path

import typer.main

from assess.cli import app
from assess.inputs.snapshot import Input
from assess.methods.registry import all_methods
from assess.store.schema import metadata
from assess.views.methods import setting_table

FOLDER = Path(__file__).resolve().parent.parent / "docs" / "reference"
MADE_BY = "Written by `python scripts/write_reference.py`; change the declarations, not this page."
SHARED_OPTIONS = ("db", "table_format")


def table(header, rows):
    def line(cells):
        texts = (" ".join(str(cell or "").split()).replace("|", "\\|").replace("<", "&lt;") for cell in cells)
        return f"| {' | '.join(texts)} |"

    return "\n".join([line(header), "|" + "---|" * len(header), *map(line, rows)])


def codes(names):
    return ", ".join(f"`{name}`" for name in names)


def methods():
    yield table(("Method", "Gives"), ((f"[`{m.name}`](#{m.name})", m.summary) for m in all_methods().values()))
    for method in all_methods().values():
        kinds = dict.fromkeys(source.kind for source in method.inputs.values() if isinstance(source, Input))
        facts = [f"{method.summary}. Version {method.version}.", f"Source: {method.citation.rstrip('.')}."]
        facts += [f"Reads {codes(kinds)}."] if kinds else []
        facts += [f"Chooses rows by {codes(method.selectors)}."] if method.selectors else []
        facts += [f"Figures: {codes(plot.name for plot in method.plots)}."]
        settings = [row for row in setting_table(method.name).itertuples(index=False) if row[0] not in method.selectors]
        yield f"## {method.name}"
        yield "\n".join(facts)
        yield table(("Setting", "Default", "Meaning"), ((f"`{name}`", *rest) for name, *rest in settings))
        yield table(("Quantity", "Meaning"), ((f"`{name}`", meaning) for name, meaning in method.quantities.items()))


def leaves(command, words):
    if not hasattr(command, "commands"):
        yield words, command
    for name, child in sorted(getattr(command, "commands", {}).items()):
        yield from leaves(child, [*words, name])


def option_row(option):
    value = "" if option.is_flag else f" {option.metavar or option.name.upper()}"
    return f"`{option.opts[0]}{value}`", ("Required. " if option.required else "") + (option.help or "")


def commands():
    yield (
        "Every command takes `--db PATH_OR_URL` (else `ASSESS_DB`, else `./assess.db`) and `--format table|csv|json`.\n"
        "Tables go to standard output, and messages to standard error. The exit code is 0 on success, 1 for refused\n"
        "input or a failed run, and 2 for wrong usage."
    )
    for words, command in leaves(typer.main.get_command(app), ["assess"]):
        arguments = [part.metavar or part.name.upper() for part in command.params if part.param_type_name == "argument"]
        options = [p for p in command.params if p.param_type_name == "option" and p.name not in SHARED_OPTIONS]
        yield f"## {' '.join(words[1:])}"
        yield f"`{' '.join(words + arguments)}`: {' '.join(command.help.split())}"
        if options:
            yield table(("Option", "Meaning"), map(option_row, options))


def column_row(column):
    marks = ["key"] * column.primary_key + ["required"] * (not column.nullable and not column.primary_key)
    marks += [f"refers to `{key.column.table.name}`" for key in column.foreign_keys]
    return f"`{column.name}`", ", ".join([str(column.type).lower(), *marks]), column.comment


def schema():
    yield "[Architecture](../architecture.md) has the diagram, and [Export](../export.md) the views for queries."
    for name, declared in sorted(metadata.tables.items()):
        yield f"## {name}"
        yield f"{declared.comment}."
        yield table(("Column", "Type", "Meaning"), map(column_row, declared.columns))


def pages():
    return {
        FOLDER / f"{write.__name__}.md": "\n\n".join([f"# {write.__name__.title()}", MADE_BY, *write()]) + "\n"
        for write in (methods, commands, schema)
    }


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8", newline="\n")
