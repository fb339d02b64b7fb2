"""The memory runner: passes over a `Graph`, on all cores."""
