"""The commands, and what each is for. Each has a module of its name, with a function `run`."""

COMMANDS = {
    "demo": "write example inputs, solve every problem, and point at the reports",
    "inspect": "show how your files are understood, and every fault in them",
    "solve": "make a plan from your files",
    "score": "check and cost any plan, and name each rule that it breaks",
    "generate": "write a random instance",
    "list": "show the problems, or one problem's variants, operators and settings",
    "run": "run a study of variants, instances and seeds; run it again to resume",
    "ablate": "find which of the differences between two variants matter",
    "tune": "search a study's space for a better form of a variant",
    "compile": "compile the searches ahead of their first run, as for an image or a cluster",
    "benchmark": "measure the figures that the documentation gives",
}
