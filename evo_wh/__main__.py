"""`python -m evo_wh` is the `evo-wh` command."""

import sys

from evo_wh._cli.main import main

if __name__ == "__main__":
    sys.exit(main())
