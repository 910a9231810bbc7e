"""Compiled kernels. The names exported here may be called from your own `numba.njit` code.

They check nothing: an index out of range corrupts memory. `fastplace.Evaluator` is the checked,
threaded way in, and its `arena` is the graph that these kernels take.
"""

from fastplace.kernels.components import count_survivors, label_components, new_components

__all__ = ["count_survivors", "label_components", "new_components"]
