"""This test checks that a cached kernel is not reused after an edit to what it inlines."""

import inspect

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
