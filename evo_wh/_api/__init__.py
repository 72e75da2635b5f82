"""`load`, `solve`, `score`, `toolbox` and `Result`: the only place that joins the packages below it."""
