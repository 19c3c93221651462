"""Internal. The ways to search, which take turns. `schedule.py` lists them."""
