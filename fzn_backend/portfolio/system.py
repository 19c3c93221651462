"""The cores of `signal` and `socket`. Importing their wrappers takes longer than an easy model."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    import signal
    import socket
else:
    import _signal as signal
    import _socket as socket

__all__ = ["signal", "socket"]
