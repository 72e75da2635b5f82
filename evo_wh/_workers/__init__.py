"""SCOOP under supervision. All that leans on its internals is in `scooping`."""
