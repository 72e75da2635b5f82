"""From the outcomes of runs to tables, notes and a report."""
