"""Messages between the coordinator and a worker, over a socket."""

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
    """Never blocks, except in `send`. A message cut off by a death is never delivered."""

    def __init__(self, connection: socket.socket) -> None:
        self.connection = connection
        self.is_open = True
        self._incoming = bytearray()
        self._outgoing = bytearray()
        connection.setblocking(False)

    def send(self, message: Message) -> None:
        self.connection.setblocking(True)
        self.connection.sendall(_framed(message))
        self.connection.setblocking(False)

    def post(self, message: Message, *, is_optional: bool = False) -> None:
        if not is_optional or len(self._outgoing) < _BACKLOG_LIMIT:
            self._outgoing += _framed(message)

    def has_backlog(self) -> bool:
        return bool(self._outgoing)

    def flush(self) -> None:
        try:
            del self._outgoing[: self.connection.send(self._outgoing)]
        except BlockingIOError:
            pass
        except ConnectionError:
            self._outgoing.clear()

    def receive(self) -> list[Message]:
        try:
            data = self.connection.recv(1 << 22)
        except BlockingIOError:
            return []
        except ConnectionError:
            data = b""
        self.is_open = bool(data)
        self._incoming += data
        messages = []
        while len(self._incoming) >= _HEADER:
            end = _HEADER + int.from_bytes(self._incoming[:_HEADER], "little")
            if len(self._incoming) < end:
                break
            messages.append(marshal.loads(self._incoming[_HEADER:end]))
            del self._incoming[:end]
        return messages


def _framed(message: Message) -> bytes:
    body = marshal.dumps(message)
    return len(body).to_bytes(_HEADER, "little") + body
