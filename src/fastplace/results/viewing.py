"""From a result to the view that reports draw."""

from dataclasses import replace
from typing import Any

from fastplace.errors import printable
from fastplace.report import common
from fastplace.report.command import command
from fastplace.report.view import View
from fastplace.report.waypoints import marked, waypoints_of
from fastplace.report.wording import some
from fastplace.results.in_service import in_service


def _for_people(result: Any) -> Any:
    waypoints, result = waypoints_of(result.network), in_service(result)
    if not waypoints:
        return result
    names = tuple(marked(list(result.network.names), waypoints))
    network = replace(result.network, names=names)
    return replace(result, network=network, solution=marked(result.solution, waypoints))


def _describe(view: View, result: Any, convergence: bool) -> None:
    view.about["value"] = result.value
    common.describe_fields(view, result.solution, result._averaged)
    common.describe_failures(view, result.parameters, result.solution)
    result._describe(view)
    if convergence:
        view.charts += common.convergence(result.history, result.seconds, result._axis)
    view.tables[1:] = [each for each in view.tables[1:] if each.rows]
    if result.message:
        view.facts.append(("note", printable(result.message)))


def view_of(whole: Any, convergence: bool) -> View:
    again, needed = command(whole.problem, whole.network, whole._options(), whole._tables)
    result = _for_people(whole)
    has_value = result.value is not None
    sentences = result._sentences() if has_value else result._sentences_without_a_value()
    view = View(
        network=result.network,
        answer=sentences.answer,
        title=result._title,
        status=result.status,
        proof=sentences.proof,
        effort=f"{result.seconds:.2f} s ({result.method})",
        command=again,
        needed=needed,
        sense=result._direction,
        about={"problem": result.problem, "status": str(result.status)},
    )
    if has_value:
        _describe(view, result, convergence)
    else:
        result._describe_without_a_value(view)
    if down := whole.parameters.down:
        view.facts.insert(0, ("out of service", some(down)))
    if result.interrupted and has_value:
        view.facts.append(("note", "the search was interrupted, and this is the best so far"))
    return view
