"""Many runs into one tidy table, on all cores, with the work saved as it goes."""

from ivnslib.experiments._race import Race, excess, race
from ivnslib.experiments._runner import run_experiment
from ivnslib.experiments._tables import load_table, save_table

__all__ = ["Race", "excess", "load_table", "race", "run_experiment", "save_table"]
