def check(audit):
    degrees = sum(audit.graph.degree(node) for node in audit.result.controllers)
    audit.same("the value", audit.result.value, degrees + audit.parameters["bonus"])
