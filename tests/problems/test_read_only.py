"""No operator can change a problem's public arrays, here or on a worker."""

import copy
import pickle

import numpy as np
import pytest

from evo_wh import testing

MODELS = {
    "levels": ({}, lambda problem: [*problem.store]),
    "putaway": ({}, lambda problem: [*problem.costs, problem.to_exit, *problem.relaxation()]),
    "retrieval": ({}, lambda problem: [*problem.shelved, problem.steps, problem.candidates, *problem.stops]),
    "sites": (
        {"capacity_ratio": 1.5},
        lambda problem: [*vars(problem.network).values(), *problem.ranking, *problem.limits],
    ),
}


@pytest.mark.parametrize("name", MODELS)
def test_the_arrays_stay_read_only_in_a_copy(name):
    settings, parts = MODELS[name]
    problem = testing.example(name, **settings)
    parts(problem)  # so that what is worked out on demand is copied too
    problem.scratch = np.zeros(3)
    for each in (problem, copy.deepcopy(problem), pickle.loads(pickle.dumps(problem, 4))):
        assert {part.flags.writeable for part in parts(each) if isinstance(part, np.ndarray)} == {False}
        assert each.scratch.flags.writeable
