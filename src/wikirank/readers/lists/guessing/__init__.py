"""Work out from its first lines how a list is written. `dialect.describe` is the way in."""
