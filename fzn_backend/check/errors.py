"""The ways in which a check ends badly."""


class InputError(Exception):
    """A file is not FlatZinc, or not solver output, or uses a constraint with no known meaning."""


class Violation(Exception):
    """The values are not a solution of the model."""


class Undecided(Exception):
    """The values could be neither extended to the hidden variables nor refuted."""
