"""A pytest plugin that lets every docstring example say `ec` without importing it."""

import pytest

import exactchisel


@pytest.fixture(autouse=True, scope="session")
def _name_the_package(doctest_namespace):
    doctest_namespace["ec"] = exactchisel
