"""The `evo-wh` command. Heavy imports wait until a command needs them."""
