"""Writes the reference of commands and of Python functions, from their help and docstrings.

After changing either, run: python -m tests.gearqa.reference
"""

import ast
import inspect
import re
import textwrap
from pathlib import Path
from typing import Literal, get_args, get_origin

from typer.main import get_command

import gearqa
from gearqa.cli import app
from gearqa.cli.grouped_help import GROUPS

FOLDER = Path(__file__).parents[2] / "docs" / "reference"
GENERATED = "<!-- Do not edit. `python -m tests.gearqa.reference` writes this page. -->"
SECTION_TITLE = re.compile(r"^(Args|Returns|Yields|Raises|Example):\n", re.MULTILINE)


def pages():
    """Return the text of each page, by its path."""
    blocks_by_name = {"commands.md": commands_page(), "python.md": python_page()}
    return {FOLDER / name: "\n\n".join(blocks) + "\n" for name, blocks in blocks_by_name.items()}


def commands_page():
    root = get_command(app)
    yield GENERATED
    yield "# Reference of commands"
    yield (
        "This page lists every command with its arguments and flags, in the order of\n"
        "`gearqa --help`. [Commands](../commands.md) gives an overview.\n"
        "These flags may stand before any command:"
    )
    yield parameter_table(root)
    for title, names in GROUPS.items():
        yield f"## {title}"
        for name in names.split():
            yield from command_blocks(f"gearqa {name}", root.commands[name])


def command_blocks(name, command):
    if hasattr(command, "commands"):
        for word, subcommand in command.commands.items():
            yield from command_blocks(f"{name} {word}", subcommand)
        return
    yield f"### {name}"
    yield inspect.cleandoc(command.help)
    yield parameter_table(command)


def parameter_table(command):
    rows = ["| argument or flag | meaning | default |", "|---|---|---|"]
    for parameter in command.params:
        # A default that is no plain value is described at the end of the help.
        meaning, _, described_default = parameter.help.partition("  [default: ")
        annotation = parameter.type_descriptor.annotation
        if get_origin(annotation) is Literal:
            choices = get_args(annotation)
            meaning += f" One of {', '.join(f'`{choice}`' for choice in choices)}."
        default = described_default.removesuffix("]") or default_of(parameter)
        rows.append(f"| `{spelling_of(parameter)}` | {meaning} | {default} |")
    return "\n".join(rows)


def spelling_of(parameter):
    if parameter.param_type_name == "argument":
        return parameter.name.upper() + ("..." if parameter.nargs == -1 else "")
    flags = ", ".join(parameter.opts)
    if parameter.is_flag:
        return flags
    return f"{flags} {parameter.metavar or parameter.name.upper()}"


def default_of(parameter):
    if parameter.required:
        return "required"
    if parameter.default in (None, "") or parameter.default is False:
        return ""
    return f"`{parameter.default}`"


def public_functions():
    exported = {name: getattr(gearqa, name) for name in sorted(gearqa.__all__)}
    return {name: value for name, value in exported.items() if inspect.isfunction(value)}


def python_page():
    functions = public_functions()
    yield GENERATED
    yield "# Reference of Python functions"
    yield (
        "This page lists every function of `gearqa`. [Commands](../commands.md) gives an\n"
        "overview. A `PathLike` is a path, as text or as a `Path`."
    )
    _, _, common_notes = inspect.getdoc(gearqa).partition("\n\n")
    yield common_notes
    yield textwrap.fill(
        ", ".join(f"[{name}](#{name})" for name in functions), 100, break_on_hyphens=False
    )
    for name, function in functions.items():
        yield f"## {name}"
        yield f"```text\n{signature_of(function)}\n```"
        yield from docstring_blocks(function)


def signature_of(function):
    """Return the signature as the source spells it, but with constants as their values."""
    definition = ast.parse(inspect.getsource(function)).body[0]
    arguments = [*definition.args.args, *definition.args.kwonlyargs]
    types = {argument.arg: ast.unparse(argument.annotation) for argument in arguments}
    parts = []
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in parts:
            parts.append("*")
        part = f"{name}: {types[name]}"
        if parameter.default is not parameter.empty:
            part += " = ..." if callable(parameter.default) else f" = {parameter.default!r}"
        parts.append(part)
    result = ast.unparse(definition.returns)
    one_line = f"gearqa.{definition.name}({', '.join(parts)}) -> {result}"
    if len(one_line) <= 100:
        return one_line
    lines = "".join(f"    {part},\n" for part in parts)
    return f"gearqa.{definition.name}(\n{lines}) -> {result}"


def sections_of(function):
    """Split a docstring into its description, and its sections by title."""
    description, *rest = SECTION_TITLE.split(inspect.getdoc(function))
    bodies = [textwrap.dedent(body).strip() for body in rest[1::2]]
    return description.strip(), dict(zip(rest[::2], bodies, strict=True))


def entries_of(section):
    """Split a section of `name: text` entries, whose further lines are indented."""
    lines = section.replace("\n    ", " ").splitlines()
    return dict(line.split(": ", 1) for line in lines)


def docstring_blocks(function):
    description, sections = sections_of(function)
    yield description
    for title, body in sections.items():
        if title == "Args":
            yield "\n".join(f"- `{name}`: {text}" for name, text in entries_of(body).items())
        elif title == "Raises":
            yield from (f"**Raises** `{name}`: {text}" for name, text in entries_of(body).items())
        elif title == "Example":
            for paragraph in body.split("\n\n"):
                yield f"```pycon\n{paragraph}\n```" if paragraph.startswith(">>>") else paragraph
        else:
            yield f"**{title}:** {body}"


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8", newline="\n")
