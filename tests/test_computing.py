"""These tests check the naming of cached kernels, and work that stays on one machine."""

import inspect

from geo_dengue.computing.cluster import fan_out
from geo_dengue.computing.compiled import compiled_with
from geo_dengue.solver import program, terms


def cache_name():
    def kernel():
        return 0

    compiled_with(kernel, program)
    return kernel.__qualname__


def test_an_edit_to_a_module_that_is_inlined_through_another_renames_the_kernel(monkeypatch):
    """`program` imports functions from `terms`."""
    before = cache_name()
    assert cache_name() == before
    read = inspect.getsource
    monkeypatch.setattr(
        inspect, "getsource", lambda module: "edited" if module is terms else read(module)
    )
    assert cache_name() != before


def test_without_a_cluster_a_fan_out_gives_every_result_in_order():
    assert list(fan_out(abs, [-3, 1, -2])) == [3, 1, 2]
