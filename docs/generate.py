"""Writes the reference pages from the code: `make docs`. A test fails while they are stale."""

import ast
import inspect
import textwrap
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

import typer
import yaml
from pydantic import BaseModel

from hazatlas.cli.main import app
from hazatlas.config.load import DEFAULTS
from hazatlas.config.schema import Config

STAMP = "<!-- Written by `make docs`. Edit the code or docs/generate.py, not this page. -->"
CONFIG_INTRODUCTION = """\
Your YAML files override `config/config.yaml` key by key: mappings merge, and lists are replaced.
`extends: NAME` first loads a [shipped config](models.md) or another file. A relative path starts
at the file that holds it, an unknown key is an error, and one without effect gets a notice.
A key with no default shown is unset."""
COMMANDS_INTRODUCTION = """\
`hazatlas COMMAND --help` adds examples. Bad input ends with a non-zero status and a message that
names the file, the place and the cure. In a checkout, `make maps CONFIG=mine.yaml CORES=2` and
`snakemake --cores 2 --configfile mine.yaml` do the same as `hazatlas run`."""
ENVIRONMENT = {
    "HAZATLAS_DATA": "The folder of third-party data, in place of the user's cache folder.",
    "NUMBA_CACHE_DIR": "The folder of compiled kernels, likewise. It is safe to delete.",
}

Row = tuple[str, ...]


def config_page() -> str:
    """Every key, with a table for each top-level section."""
    defaults = yaml.safe_load(DEFAULTS.read_text(encoding="utf-8"))
    header = ("Key", "Default", "Meaning")
    plain: list[Row] = []
    sections = []
    for key, field in Config.model_fields.items():
        if section := _section_in(field.annotation):
            rows = list(_keys(section, "", defaults[key] or {}, {}))
            sections += [f"## `{key}`", _description(Config, key), _table(header, rows)]
        else:
            plain.append((f"`{key}`", _as_yaml(defaults[key]), _meaning(Config, key)))
    return _page("Config keys", CONFIG_INTRODUCTION, _table(header, plain), *sections)


def _keys(
    section: type[BaseModel], prefix: str, defaults: dict[str, Any], listed: dict[type, str]
) -> Iterator[Row]:
    for name, field in section.model_fields.items():
        key, meaning = prefix + (field.alias or name), _meaning(section, name)
        own = None if field.is_required() else field.get_default(call_default_factory=True)
        default = defaults.get(name, own)
        inner = _section_in(field.annotation)
        if inner in listed:
            meaning += f" It has the keys of `{listed[inner]}`."
        yield f"`{key}`", "" if isinstance(default, BaseModel) else _as_yaml(default), meaning
        if inner and inner not in listed:
            listed[inner] = key
            step = ".<name>." if get_origin(field.annotation) is dict else "."
            yield from _keys(inner, key + step, {}, listed)


def _parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    for argument in get_args(annotation):
        yield from _parts(argument)


def _section_in(annotation: Any) -> type[BaseModel] | None:
    classes = (part for part in _parts(annotation) if isinstance(part, type))
    return next((each for each in classes if issubclass(each, BaseModel)), None)


def _meaning(section: type[BaseModel], name: str) -> str:
    """The description, and the choices unless it or the default shows them all."""
    field, text = section.model_fields[name], _description(section, name)
    literals = [part for part in _parts(field.annotation) if get_origin(part) is Literal]
    choices = [choice for literal in literals for choice in get_args(literal)]
    if get_origin(field.annotation) is dict or field.default == tuple(choices):
        return text
    if all(f"`{choice}`" in text for choice in choices):
        return text
    return f"{text} Choose from {', '.join(f'`{choice}`' for choice in choices)}."


def _description(section: type[BaseModel], name: str) -> str:
    """The docstring under a field. Pydantic could read these, but would do so in every job."""
    if description := section.model_fields[name].description:
        return description
    owner = next(each for each in section.__mro__ if name in inspect.get_annotations(each))
    definition: Any = ast.parse(textwrap.dedent(inspect.getsource(owner))).body[0]
    for pair in pairwise(definition.body):
        match pair:
            case ast.AnnAssign(ast.Name(field)), ast.Expr(ast.Constant(str(text))) if field == name:
                return " ".join(text.split())
    raise SystemExit(f"{owner.__name__}.{name} has no description. Put a docstring under it.")


def _as_yaml(value: Any) -> str:
    if value in (None, (), {}):
        return ""
    if isinstance(value, tuple):
        value = [each if isinstance(each, int | float) else str(each) for each in value]
    text = yaml.safe_dump([value], default_flow_style=True, width=1000).strip()
    return f"`{text[1:-1]}`"


def commands_page() -> str:
    """Every command, with its arguments and options."""
    sections = [
        part for each in _commands(typer.main.get_command(app), "hazatlas") for part in each
    ]
    variables = [(f"`{name}`", meaning) for name, meaning in ENVIRONMENT.items()]
    environment = _table(("Variable", "Meaning"), variables)
    return _page("Commands", COMMANDS_INTRODUCTION, *sections, "## Environment", environment)


def _commands(command: Any, name: str) -> Iterator[tuple[str, ...]]:
    if hasattr(command, "commands"):
        for word, each in command.commands.items():
            yield from _commands(each, f"{name} {word}")
        return
    summary = inspect.cleandoc(command.help).split("Examples:")[0].replace("\b", "")
    rows = [_parameter(each) for each in command.params if not each.hidden]
    table = _table(("Argument", "Meaning"), rows)
    yield f"## `{name}`", textwrap.fill(" ".join(summary.split()), 100), table


def _parameter(parameter: Any) -> Row:
    if not parameter.help:
        raise SystemExit(f"{parameter.name} has no help. Give it some.")
    is_option = parameter.param_type_name == "option"
    value = parameter.metavar or parameter.name.upper()
    if is_option:
        value = ", ".join(parameter.opts) + ("" if parameter.is_flag else f" {value}")
    required = " It is required." if is_option and parameter.required else ""
    return f"`{value}`", parameter.help.replace("<", r"\<") + required


def _table(header: Row, rows: Sequence[Row]) -> str:
    lines = [" | ".join(cell.replace("|", r"\|") for cell in row) for row in (header, *rows)]
    lines = [f"| {line} |" for line in lines]
    return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]]) if rows else ""


def _page(title: str, *parts: str) -> str:
    return "\n\n".join([f"# {title}", STAMP, *filter(None, parts)]) + "\n"


PAGES = {"config.md": config_page, "commands.md": commands_page}

if __name__ == "__main__":
    for file, page in PAGES.items():
        Path(__file__).with_name(file).write_text(page(), encoding="utf-8")
