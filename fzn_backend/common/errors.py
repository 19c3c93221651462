"""The ways in which a run ends early."""


class InputError(Exception):
    """The model cannot be read or solved as it stands. The message names the place and cause."""


class Interrupt(BaseException):
    """The time limit has passed or a stop was requested. What was found so far still holds."""


class Refusal(Exception):
    """A constraint cannot be posted. The poster turns this into an InputError with its place."""


class TooWide(Refusal):
    """A propagator needs a bound that the model has not given. The poster tries again later."""


class SolverError(Exception):
    """The solver itself has failed, through no fault of the model."""
