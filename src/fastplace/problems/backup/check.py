"""The checker for `backup`."""

from fastplace.checking.audit import Audit


def check(audit: Audit) -> None:
    result, parameters = audit.result, audit.parameters
    weights, last = parameters["attack_weights"], {**result.solution, "value": result.value}
    counts = [*parameters["backups"], parameters["backups"][-1]]
    for entry, count in zip([*result.front, last], counts, strict=True):
        everyone = [*entry["controllers"], *entry["backups"]]
        if "at" in parameters:
            audit.same("the list of primaries", entry["controllers"], parameters["at"])
            audit.sites.update(parameters["at"])
        audit.placement(everyone, len(entry["controllers"]) + count)
        audit.delays(entry, over_all_nodes=True)
        audit.quorum_delay(entry)
        values = [audit.survivors(everyone, attack) for attack in parameters["attacks"]]
        mean = sum(w * value for w, value in zip(weights, values, strict=True)) / sum(weights)
        audit.same(
            "the value", entry["value"], mean if parameters["aggregate"] == "avg" else min(values)
        )
