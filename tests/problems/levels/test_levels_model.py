"""What levels offers to an outsider's operators."""

import numpy as np

import evo_wh
from evo_wh import testing
from evo_wh.problems.levels import move_cost, room_left


@evo_wh.kernel
def shift_where_there_is_room(genes, store):
    room, change = room_left(genes, store), 0.0
    for item in range(len(genes)):
        for cell in range(len(room)):
            added = move_cost(store, item, genes[item], cell)
            if added < 0 and store.volume[item] <= room[cell]:
                room[genes[item]] += store.volume[item]
                room[cell] -= store.volume[item]
                genes[item] = cell
                change += added
    return change, room


def test_a_kernel_of_ones_own_improves_a_plan():
    problem = testing.example("levels")
    start = evo_wh.solve(problem, "random")
    genes = np.array(start.solution)
    change, room = shift_where_there_is_room(genes, problem.store)
    assert problem.objective(genes) == start.objective + change < start.objective
    assert room.tolist() == (problem.store.capacity - problem.vector.loads(genes)).tolist()
    assert not problem.violations(genes)
