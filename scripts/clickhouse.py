"""Runs the ClickHouse engine of libchdb.so as a server on loopback, until it is killed."""

import ctypes
import signal
import sys

# The server lives as long as this query: a week.
SERVE = (
    "SYSTEM START LISTEN TCP; SYSTEM START LISTEN HTTP; "
    + "SELECT sleep(3600) SETTINGS function_sleep_max_microseconds_per_block = 0; " * 168
)


def main(library: str, directory: str, tcp_port: str, http_port: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    arguments: list[str] = [
        "clickhouse",
        f"--path={directory}",
        "--listen_host=127.0.0.1",
        f"--tcp_port={tcp_port}",
        f"--http_port={http_port}",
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
