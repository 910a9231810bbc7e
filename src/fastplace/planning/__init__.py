"""The search for any goals under any requirements, over the metrics."""
