"""Messages between the coordinator and a worker, as a stream of bytes."""

from __future__ import annotations

import marshal

TYPE_CHECKING = False
if TYPE_CHECKING:
    import socket
    from typing import Any

    Message = dict[str, Any]

_HEADER = 8
# A message that the other side can do without is dropped while this much is waiting to go.
_BACKLOG_LIMIT = 1 << 22


class Link:
    """One end, whatever carries the bytes. A message cut off by a death is never delivered."""

    def __init__(self, index: int) -> None:
        self.index = index  # of the worker
        self.outgoing = bytearray()
        self._incoming = bytearray()

    def post(self, frame: bytes, *, is_optional: bool = False) -> None:
        if not is_optional or len(self.outgoing) < _BACKLOG_LIMIT:
            self.outgoing += frame

    def take(self, data: bytes) -> list[Message]:
        """The messages that these bytes complete."""
        self._incoming += data
        messages = []
        while len(self._incoming) >= _HEADER:
            end = _HEADER + int.from_bytes(self._incoming[:_HEADER], "little")
            if len(self._incoming) < end:
                break
            messages.append(marshal.loads(self._incoming[_HEADER:end]))
            del self._incoming[:end]
        return messages


class SocketLink(Link):
    """Blocks only in `send` and `wait`."""

    def __init__(self, index: int, connection: socket.socket) -> None:
        super().__init__(index)
        self.connection = connection
        self.is_open = True
        connection.setblocking(False)

    def send(self, message: Message) -> None:
        self.connection.setblocking(True)
        self.connection.sendall(framed(message))
        self.connection.setblocking(False)

    def flush(self) -> None:
        try:
            del self.outgoing[: self.connection.send(self.outgoing)]
        except BlockingIOError:
            pass
        except ConnectionError:
            self.outgoing.clear()

    def receive(self) -> list[Message]:
        try:
            data = self.connection.recv(1 << 18)
        except BlockingIOError:
            return []
        except ConnectionError:
            data = b""
        self.is_open = bool(data)
        return self.take(data)

    def wait(self) -> list[Message]:
        """At least one message, unless the other side has gone."""
        self.connection.setblocking(True)
        messages: list[Message] = []
        while self.is_open and not messages:
            messages = self.receive()
        self.connection.setblocking(False)
        return messages


def framed(message: Message) -> bytes:
    body = marshal.dumps(message)
    return len(body).to_bytes(_HEADER, "little") + body
