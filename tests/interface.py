"""The public interface as plain data. `python -m tests.interface` prints it for a release."""

import contextlib
import inspect
import io
import json
import re

import fastplace as fp
from fastplace import io as reading, kernels
from fastplace.cli import run


def parameters(function):
    """Each parameter as "name=default", marked "*" if it is given by keyword only."""
    found = inspect.signature(getattr(function, "py_func", function)).parameters.values()
    return [
        "*" * (each.kind != each.POSITIONAL_OR_KEYWORD)
        + each.name
        + ("" if each.default is each.empty else f"={each.default!r}")
        for each in found
        if not each.name.startswith("_") and each.name != "self"
    ]


def names():
    found = {}
    for module in (fp, kernels, reading):
        for name in module.__all__:
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            plain = isinstance(thing, type) and issubclass(thing, str | Exception)
            found[path] = parameters(thing) if callable(thing) and not plain else []
            for member in vars(thing) if isinstance(thing, type) else ():
                if not member.startswith("_"):
                    method = getattr(thing, member)
                    found[f"{path}.{member}"] = (
                        parameters(method) if inspect.isfunction(method) else []
                    )
    return found


def output(*words):
    with contextlib.redirect_stdout(io.StringIO()) as text:
        run(words)
    return text.getvalue()


def flags():
    commands = re.findall(r"^  (\w+)  ", output("--help").split("Example")[0], re.M)
    listed = r"^  ((?:--?[\w-]+(?:, )?)+)"
    return {
        command: sorted(", ".join(re.findall(listed, output(command, "--help"), re.M)).split(", "))
        for command in commands
    }


def fields(data, prefix=""):
    if isinstance(data, list):
        return {path for each in data for path in fields(each, prefix)}
    inner = data.items() if isinstance(data, dict) else ()
    return {path for k, v in inner for path in (prefix + k, *fields(v, f"{prefix}{k}."))}


def json_fields(command, words):
    return sorted(fields(json.loads(output(command, "sndlib/polska", *words.split(), "--json"))))


if __name__ == "__main__":
    from tests.test_cli import COMMANDS

    answers = {f"{name} {words}": json_fields(name, words) for name, (words, _) in COMMANDS.items()}
    sections = {"names": names(), "flags": flags(), "json": answers}
    rows = (
        f' "{title}": {{\n'
        + ",\n".join(f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in rows.items())
        + "\n }"
        for title, rows in sections.items()
    )
    print("{\n" + ",\n".join(rows) + "\n}")
