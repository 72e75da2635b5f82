"""From a study file to its runs, their records and the findings."""
