"""Runs the ClickHouse engine of libchdb.so as a server on loopback, until it is killed."""

import contextlib
import ctypes
import signal
import socket
import sys
import threading
import time

# The server lives as long as this query: a week.
SERVE = (
    "SYSTEM START LISTEN TCP; SYSTEM START LISTEN HTTP; "
    + "SELECT sleep(3600) SETTINGS function_sleep_max_microseconds_per_block = 0; " * 168
)


def pump(source: socket.socket, sink: socket.socket) -> None:
    """Copies until the source ends. What the sink no longer takes is read and dropped."""
    with contextlib.suppress(OSError):
        while data := source.recv(1 << 20):
            with contextlib.suppress(OSError):
                sink.sendall(data)
    with contextlib.suppress(OSError):
        sink.shutdown(socket.SHUT_WR)


def carry(client: socket.socket, engine_port: int) -> None:
    with client, socket.create_connection(("127.0.0.1", engine_port)) as engine:
        for side in (client, engine):
            side.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        answers = threading.Thread(target=pump, args=(engine, client), daemon=True)
        answers.start()
        pump(client, engine)
        answers.join()


def relay(port: int, engine_port: int) -> None:
    """Stands in front of the native port.

    Unlike an ordinary server, this one aborts when an idle connection is reset, as
    happens when a test kills a client. The relay turns each reset into an orderly close.
    """
    while True:
        with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", engine_port)):
            break
        time.sleep(0.02)
    with socket.create_server(("127.0.0.1", port), backlog=256) as listener:
        while True:
            threading.Thread(target=carry, args=(listener.accept()[0], engine_port), daemon=True).start()


def main(library: str, directory: str, tcp_port: str, http_port: str, *options: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # The port stays bound, so that nothing but the engine can take it.
    reserved = socket.socket()
    reserved.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    reserved.bind(("127.0.0.1", 0))
    engine_port: int = reserved.getsockname()[1]
    threading.Thread(target=relay, args=(int(tcp_port), engine_port), daemon=True).start()
    arguments: list[str] = [
        "clickhouse",
        f"--path={directory}",
        "--listen_host=127.0.0.1",
        f"--tcp_port={engine_port}",
        f"--http_port={http_port}",
        *options,
        "--multiquery",
        f"--query={SERVE}",
    ]
    argv = (ctypes.c_char_p * len(arguments))(*(a.encode() for a in arguments))
    engine = ctypes.CDLL(library)
    engine.chdb_query_cmdline.restype = ctypes.c_void_p
    engine.chdb_result_error.restype = ctypes.c_char_p
    result = ctypes.c_void_p(engine.chdb_query_cmdline(len(arguments), argv))
    error: bytes | None = engine.chdb_result_error(result)
    sys.exit(f"ClickHouse ended: {(error or b'its week is over').decode()}")


if __name__ == "__main__":
    main(*sys.argv[1:])
