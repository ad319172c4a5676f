"""The Node processes behind rformula_spark: starting them, calling them, and keeping them between uses."""

from __future__ import annotations

import contextlib
import gc
import io
import json
import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any, cast

import pyarrow as pa

_LENGTH_BYTES = 4
_MAX_LOG_CHARS = 2000
_MAX_IDLE_SECONDS = 10


class RFormulaError(Exception):
    """A refusal on the driver. One on an executor fails the job with the same message."""

    __module__ = "rformula_spark"

    def __init__(self, message: str, code: str = "UNSUPPORTED") -> None:
        super().__init__(message)
        self.code = code


def _process_state() -> dict[Any, Any]:
    """What must outlast a task. It is kept on `sys`, as each task unpickles its own copy of this module."""
    return cast("dict[Any, Any]", vars(sys).setdefault("_rformula_state", {}))


def freeze_imports() -> None:
    """Takes what a worker has imported out of garbage collection. Spark's worker collects after every task, and would
    walk all of pandas and Spark ML each time."""
    state = _process_state()
    if state.get("modules") != len(sys.modules):
        state["modules"] = len(sys.modules)
        gc.collect()
        gc.freeze()


@contextlib.contextmanager
def borrow_node(home: str) -> Iterator[Node]:
    """Lends a Node process. After a success it waits a while for the next use, since a new one starts slowly."""
    program = os.environ.get("RFORMULA_NODE", "node")
    task = Path(os.environ.get("RFORMULA_HOME", home), "dist", "cluster", "task.js")
    # The key has the process id, as a forked child must not use its parent's pipes.
    idle: list[Node] = _process_state().setdefault((os.getpid(), program, str(task)), [])
    node = _take_running(idle) or Node(program, task)
    try:
        yield node
        node.call("reset")
    except BaseException:
        node.close()
        raise
    node.wait_in(idle)


def _take_running(idle: list[Node]) -> Node | None:
    with contextlib.suppress(IndexError):
        while not (node := idle.pop()).resume():
            node.close()
        return node
    return None


class Node:
    """Calls and answers take turns, so neither side can wait on a full pipe. src/cluster/task.ts has the format."""

    def __init__(self, node: str, task: Path) -> None:
        if not task.is_file():
            raise RFormulaError(f"{task} is missing. Install rformula, and set RFORMULA_HOME to the package's folder.")
        # Node would read these certificates as it starts, which can double its start-up time. It opens no connection.
        env = {name: value for name, value in os.environ.items() if name != "NODE_EXTRA_CA_CERTS"}
        self._log = tempfile.TemporaryFile()
        try:
            pipe = subprocess.PIPE
            self._process = subprocess.Popen([node, str(task)], stdin=pipe, stdout=pipe, stderr=self._log, env=env)
        except OSError as error:
            self._log.close()
            raise RFormulaError(f"Cannot start {node}: {error}. Install Node, or set RFORMULA_NODE.") from error
        self._calls = cast("IO[bytes]", self._process.stdin)
        self._answers = cast("io.BufferedReader", self._process.stdout)

    def wait_in(self, idle: list[Node]) -> None:
        """Joins the idle processes, and ends unless it is taken in time. Whichever thread removes it owns it."""

        def expire() -> None:
            with contextlib.suppress(ValueError):
                idle.remove(self)
                self.close()

        self._timer = threading.Timer(_MAX_IDLE_SECONDS, expire)
        self._timer.daemon = True
        self._timer.start()
        idle.append(self)

    def resume(self) -> bool:
        """Stops the idle timer, and tells whether the process still runs."""
        self._timer.cancel()
        return self._process.poll() is None

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        for file in (self._calls, self._answers, self._log):
            with contextlib.suppress(OSError):
                file.close()

    def call(
        self, name: str, data: bytes | pa.Table | pa.RecordBatch = b"", **args: object
    ) -> tuple[Any, list[pa.Buffer]]:
        if isinstance(data, (pa.Table, pa.RecordBatch)):
            stream = pa.BufferOutputStream()
            with pa.ipc.new_stream(stream, data.schema) as writer:
                writer.write(data)
            data = stream.getvalue()
        try:
            for frame in (json.dumps({"name": name, **args}).encode(), data):
                self._calls.write(len(frame).to_bytes(_LENGTH_BYTES, "little"))
                self._calls.write(frame)
            self._calls.flush()
        except OSError as error:
            raise self._died() from error
        answer = json.loads(self._read_frame().to_pybytes())
        if "error" in answer:
            raise RFormulaError(answer["error"]["message"], answer["error"]["code"])
        return answer, [self._read_frame() for _ in range(answer["frames"])]

    def _read_frame(self) -> pa.Buffer:
        return self._read(int.from_bytes(self._read(_LENGTH_BYTES).to_pybytes(), "little"))

    def _read(self, length: int) -> pa.Buffer:
        buffer = pa.allocate_buffer(length)
        if self._answers.readinto(buffer) < length:
            raise self._died()
        return buffer

    def _died(self) -> RFormulaError:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(timeout=5)
        self._log.seek(0)
        log = self._log.read().decode(errors="replace")[-_MAX_LOG_CHARS:]
        return RFormulaError(f"rformula's Node process ended with status {self._process.returncode}.\n{log}")
