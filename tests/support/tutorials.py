"""The code blocks of the documentation. One that starts with `# name.ext` is a file; the others run."""

import os
import re
import subprocess
import sys
from pathlib import Path

from samples import write

FOLDER = Path(__file__).parents[2] / "docs" / "tutorials"


def lay_out(name, folder):
    """Write a tutorial's files, and give the commands that run its other blocks."""
    commands = []
    for language, code in re.findall(r"```(\w+)\n(.*?)```", (FOLDER / name).read_text(), re.DOTALL):
        if file := re.match(r"# (\S+\.\w+)\n", code):
            write(folder / file[1], code)
        else:
            commands.append({"sh": ["bash", "-ec", code], "python": [sys.executable, "-c", code]}[language])
    return commands


def run(command, folder, status=0, **variables):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        command, cwd=folder, env={**os.environ, "PATH": path, **variables}, capture_output=True, text=True, timeout=600
    )
    assert done.returncode == status, done.stderr
    return done
