"""Files of names with numbers: ranks to compare or to start from, and weights to jump by."""
