"""The public surface, read from the code. `python -m tests.surface` rewrites its two pages."""

import inspect
from pathlib import Path

import typer

import treeselect
from treeselect.cli import app

DOCS = Path(__file__).parents[1] / "docs"
# Users get an Alignment from `read`, and hand it on. Only this much of it is promised.
OPAQUE = {"Alignment": ["names"]}


def public(module=treeselect, prefix=""):
    """Every public function, class and method, by its dotted name."""
    for name in sorted(module.__all__, key=lambda name: inspect.ismodule(getattr(module, name))):
        thing = getattr(module, name)
        if inspect.ismodule(thing):
            yield from public(thing, f"{prefix}{name}.")
        elif callable(thing):
            yield prefix + name, thing
        if inspect.isclass(thing) and name not in OPAQUE:
            for member, value in vars(thing).items():
                if inspect.isfunction(value) and not member.startswith("_"):
                    yield f"{name}.{member}", value


def parameters(name, thing):
    if name in OPAQUE or (inspect.isclass(thing) and issubclass(thing, Exception)):
        return []
    found = inspect.signature(thing).parameters.values()
    return [one.replace(annotation=one.empty) for one in found if one.name != "self"]


def commands():
    return typer.main.get_command(app).commands


def promises():
    """One line for each thing that a program may rely on."""
    for name, thing in public():
        yield name
        for place, one in enumerate(parameters(name, thing)):
            yield f"{name}({'*' if one.kind > one.POSITIONAL_OR_KEYWORD else place}, {one})"
    for name, command in commands().items():
        for one in command.params:
            default = "required" if one.required else repr(str(one.default))
            yield from (f"treeselect {name} {flag} {default}" for flag in one.opts)


def api_page():
    lines = ["# Python API", "", "These names of `treeselect` are public; all else is private."]
    for name, thing in public():
        lines += ["", f"## {name}", ""]
        if found := parameters(name, thing):
            lines += ["```py", *_wrapped(name, str(inspect.Signature(found))), "```", ""]
        lines.append(inspect.getdoc(thing))
    return "\n".join(lines) + "\n"


def commands_page():
    lines = [
        "# Commands",
        "",
        "Tables go to standard output as TSV, and notes and progress to standard error. Bad input",
        "gets one message and exit status 2. Files are written whole or not at all.",
    ]
    for name, command in commands().items():
        lines += ["", f"## {name}", "", command.help, "", "| | Default | |", "|---|---|---|"]
        for one in command.params:
            flags = one.opts if one.opts[0].startswith("-") else [one.metavar or one.name.upper()]
            shown = "" if one.default is None or one.default is False else str(one.default)
            cells = f"`{', '.join(flags)}`", "required" if one.required else shown, one.help
            lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines) + "\n"


def _wrapped(name, signature):
    lines = [name]
    for piece in signature.replace(", ", ",\0").split("\0"):
        if len(lines[-1]) + len(piece) > 95:
            lines.append("   ")
        lines[-1] += piece if lines[-1] == name else f" {piece}"
    return lines


PAGES = {DOCS / "api.md": api_page, DOCS / "commands.md": commands_page}

if __name__ == "__main__":
    for path, page in PAGES.items():
        path.write_text(page(), encoding="utf-8")
