"""Damaged input for every parser. The tests try a seeded few; `python tests/support/fuzzing.py` runs atheris."""

import contextlib
import functools
import logging
import sys
import tempfile
from pathlib import Path

TEXTS = {
    "hostfile": "node1 8\nme@node2 slots=2 # two\n",
    "dates": "order,sku,quantity,date\nA,x,1.250,31 Mar 2024 5:06 pm\nB,y,2,2024-04-01T10:00:00+02:00\nC,y,1,45000\n",
    "variant": 'base = "iga"\npopulation = 4\nmutate = { mix = ["swap", { name = "reassign", weight = 2 }] }\n',
    "study": 'problem = "sites"\ninstances = [{ generate = { sites = 3 } }]\nseeds = 1\n[variants]\na = "paper"\n'
    "[grid]\npopulation = [2, 3]\n",
    "or-library": "2 2\n9 5.5\ncapacity 4\n1 3 4\n2 6 1\n",
    "henn": "Order 0\tnumber of articles 2\n0\tAisle 3\tLocation 4\n1\tAisle 0\tLocation 1\n",
}


@functools.cache
def targets():
    """A function of a path, and sound content for that file, under each name."""
    from samples import HESSLER, batching, small_settings

    import evo_wh
    from evo_wh import testing
    from evo_wh._api import loading
    from evo_wh._tables.output import csv_bytes
    from evo_wh._variants import plugins, recipes
    from evo_wh._workers import hosts
    from evo_wh.experiments._studies.study import Study

    def instance(kind, files, name, path):
        return loading.load(kind.name, *(used := loading.usage(kind, {}, {**files, name: path}))[0], **used[1])

    found = {}
    for kind in plugins.working_problems():
        files = evo_wh.generate(kind.name, **small_settings(kind.name))
        for name, content in files.items():
            read = functools.partial(instance, kind, {"": {}, **files} if "floor.txt" in files else files, name)
            found[f"{kind.name}/{name}"] = read, content.encode() if isinstance(content, str) else csv_bytes(content)
        problem = testing.example(kind.name, **small_settings(kind.name))
        plan = csv_bytes(evo_wh.solve(problem, generations=0).plan)
        found[f"{kind.name}/plan"] = functools.partial(evo_wh.score, problem), plan
    readers = {
        "hostfile": lambda path: hosts.choose(None, path, False),
        "dates": lambda path: evo_wh.load("pods", path),
        "variant": functools.partial(recipes.variant_for, batching()),
        "study": lambda path: Study(path, True).jobs(),
        "or-library": lambda path: evo_wh.load("sites", path),
        "henn": lambda path: evo_wh.load("batching", path, capacity=9),
        "hessler": lambda path: evo_wh.load("batching", path),
    }
    return found | {name: (read, {**TEXTS, "hessler": HESSLER}[name].encode()) for name, read in readers.items()}


def attempt(name, content, folder):
    """The content is read or refused, and an instance that is read can be solved. Nothing else may happen."""
    import evo_wh
    from evo_wh._model.problem import encodings_of

    (path := Path(folder, "file")).write_bytes(content)
    with contextlib.suppress(evo_wh.InputError):
        read = targets()[name][0](path)
        if isinstance(read, evo_wh.Problem) and max(each.size for each in encodings_of(read).values()) < 500:
            plain = {"base": list(read.variants)[-1], "population": 2, "polish": "none"}
            return evo_wh.solve(read, plain, generations=1).tables
    return None


if __name__ == "__main__":
    import atheris

    with atheris.instrument_imports(include=["evo_wh._tables", "evo_wh.problems.batching._formats.benchmarks"]):
        import evo_wh.testing  # noqa: F401
    logging.disable()
    names = list(targets())
    with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryDirectory() as corpus:
        for number, each in enumerate(names):
            Path(corpus, str(number)).write_bytes(bytes([number]) + targets()[each][1])
        atheris.Setup(
            [*sys.argv, corpus], lambda data: data and attempt(names[data[0] % len(names)], data[1:], scratch)
        )
        atheris.Fuzz()
