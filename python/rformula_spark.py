"""Runs rformula on Spark: each partition streams Arrow batches through a Node process.

    model = rformula_spark.fit(df, "clicked ~ country * hour", handleInvalid="keep")
    encoded = rformula_spark.transform(model, df)

Each machine needs Node and the rformula package. Where `node` is not on the PATH, set RFORMULA_NODE. Where the
package is not at the same path as on the driver, set RFORMULA_HOME to its folder.

It is one file, so that it can be copied, or passed to `--py-files`, by itself.
"""

from __future__ import annotations

import contextlib
import gc
import inspect
import io
import json
import os
import subprocess
import sys
import tempfile
import threading
import uuid
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import IO, Any, NamedTuple, cast

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyspark import cloudpickle
from pyspark.ml.linalg import VectorUDT
from pyspark.sql import Column, DataFrame, functions
from pyspark.sql.pandas.types import to_arrow_type
from pyspark.sql.types import BinaryType, DataType, DoubleType, StructField, StructType

__all__ = ["RFormulaError", "fit", "transform"]

_HOME = str(Path(__file__).resolve().parent.parent)
# Spark 4.1 has Arrow UDFs, which let the columns that a formula does not read stay in the JVM.
_HAS_ARROW_UDF = hasattr(functions, "arrow_udf")
_LENGTH_BYTES = 4
_MAX_LOG_CHARS = 2000
_MAX_IDLE_SECONDS = 10


class RFormulaError(Exception):
    """An error that rformula reports on the driver. On an executor, it fails the job with the same message."""

    def __init__(self, message: str, code: str = "UNSUPPORTED") -> None:
        super().__init__(message)
        self.code = code


def _worker_state() -> dict[Any, Any]:
    """State that lasts as long as this Python process. It is kept on `sys`, because each task unpickles its own copy of
    this module."""
    return cast("dict[Any, Any]", vars(sys).setdefault("_rformula_state", {}))


def _freeze_imports() -> None:
    """Excludes the objects of imported modules from garbage collection. Spark's worker collects after every task, and
    would otherwise walk all of pandas and Spark ML each time."""
    state = _worker_state()
    if state.get("modules") != len(sys.modules):
        state["modules"] = len(sys.modules)
        gc.collect()
        gc.freeze()


@contextlib.contextmanager
def _borrow_node(home: str) -> Iterator[Node]:
    """Lends a Node process for a `with` block. If the block succeeds, the process stays idle for a while to be reused,
    because a new one starts slowly. If it fails, the process is ended."""
    program = os.environ.get("RFORMULA_NODE", "node")
    task = Path(os.environ.get("RFORMULA_HOME", home), "dist", "cluster", "task.js")
    # The key has the process id, as a forked child must not use its parent's pipes.
    idle: list[Node] = _worker_state().setdefault((os.getpid(), program, str(task)), [])
    node = _take_running(idle) or Node(program, task)
    try:
        yield node
        node.call("reset")
    except BaseException:
        node.close()
        raise
    node.return_to_pool(idle)


def _take_running(idle: list[Node]) -> Node | None:
    """Takes a live process from the idle list, and closes any dead ones that it finds on the way."""
    with contextlib.suppress(IndexError):
        while not (node := idle.pop()).resume():
            node.close()
        return node
    return None


class Node:
    """A Node process that runs rformula, and is called over its standard input and output. Calls and answers alternate,
    so neither side can block on a full pipe. src/cluster/task.ts describes the format."""

    def __init__(self, node: str, task: Path) -> None:
        if not task.is_file():
            raise RFormulaError(f"{task} is missing. Install rformula, and set RFORMULA_HOME to the package's folder.")
        # Node would read these certificates as it starts, which can double its start-up time. We use no TLS.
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

    def return_to_pool(self, idle: list[Node]) -> None:
        """Adds this process to the idle list, and ends it unless it is reused in time. The thread that removes it from
        the list owns it."""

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
        """Sends one call with its data, and returns the JSON answer and the binary frames that follow it."""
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
            raise self._exit_error() from error
        answer = json.loads(self._read_frame().to_pybytes())
        if "error" in answer:
            raise RFormulaError(answer["error"]["message"], answer["error"]["code"])
        return answer, [self._read_frame() for _ in range(answer["frames"])]

    def _read_frame(self) -> pa.Buffer:
        return self._read(int.from_bytes(self._read(_LENGTH_BYTES).to_pybytes(), "little"))

    def _read(self, length: int) -> pa.Buffer:
        buffer = pa.allocate_buffer(length)
        if self._answers.readinto(buffer) < length:
            raise self._exit_error()
        return buffer

    def _exit_error(self) -> RFormulaError:
        """The error to raise when the process has ended unexpectedly. It includes the end of its standard error."""
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(timeout=5)
        self._log.seek(0)
        log = self._log.read().decode(errors="replace")[-_MAX_LOG_CHARS:]
        return RFormulaError(f"rformula's Node process ended with status {self._process.returncode}.\n{log}")


def fit(df: DataFrame, formula: str, **params: str | bool) -> dict[str, Any]:
    """Fits a formula with the params of RFormula. The result is the saved model, as `json.dump` should write it."""
    schema, all_params = _arrow_schema(df), {**params, "formula": formula}
    with _borrow_node(_HOME) as node:
        # Nested functions that each learn from the data, as in scale(abs(scale(x))), need more than one pass.
        while True:
            plan, _ = node.call("beginFit", schema.empty_table(), params=all_params)
            if plan["columns"]:
                for counts in _count(df, schema, plan["columns"], {"params": all_params, "learned": plan["learned"]}):
                    node.call("merge", counts)
            model = node.call("finalize")[0]["model"]
            if model is not None:
                return cast("dict[str, Any]", model)


def transform(model: dict[str, Any], df: DataFrame) -> DataFrame:
    """Adds the features, as vectors with Spark's metadata, and the label. `model` is any saved RFormulaModel."""
    with _borrow_node(_HOME) as node:
        schema = _arrow_schema(df)
        plan, _ = node.call("planTransform", schema.empty_table(), model=model)
    features, *numbers = (field["name"] for field in plan["added"] if "copyOf" not in field)
    computed = StructType([StructField(features, VectorUDT()), *(StructField(name, DoubleType()) for name in numbers)])
    encoder = _Encoder(json.dumps(model), schema, plan["columns"], computed)
    encoded, prefix = _with_udf(df, encoder) if _HAS_ARROW_UDF else (_with_map(df, encoder), "")

    def added_column(field: dict[str, str]) -> Column:
        if "copyOf" in field:
            response = functions.col(_quoted(field["copyOf"]))
            # The condition makes the label nullable, as a computed one is.
            column = functions.when(response.isNotNull(), response)
        else:
            column = functions.col(prefix + _quoted(field["name"]))
        # The metadata can be megabytes, so it is set last and does not travel with the batches.
        metadata = {"ml_attr": json.loads(field["mlAttr"])} if "mlAttr" in field else {}
        return column.alias(field["name"], metadata=metadata)

    return encoded.select(*map(_quoted, df.columns), *map(added_column, plan["added"]))


def _arrow_udf(
    work: Callable[[Iterable[pa.RecordBatch]], Iterator[pa.Array]], result: DataType, columns: list[str]
) -> Column:
    """A column that `work` computes from a partition's batches, one value a row. Only `columns` leave the JVM."""
    # A UDF needs an argument, even if the formula reads no column.
    names = columns or ["unused"]

    def run(inputs: Iterable[Any]) -> Iterator[pa.Array]:
        return work(pa.RecordBatch.from_arrays(list(each) if len(names) > 1 else [each], names) for each in inputs)

    # Spark's type hints do not list the Arrow UDFs among its functions.
    untyped = cast("Any", functions)
    # Were it deterministic, Spark would run it once for a filter on its result, and again for the result itself.
    udf = untyped.arrow_udf(run, result, untyped.ArrowUDFType.SCALAR_ITER).asNondeterministic()
    return cast("Column", udf(*map(_quoted, columns)) if columns else udf(functions.lit(0)))


def _with_udf(df: DataFrame, encoder: _Encoder) -> tuple[DataFrame, str]:
    """Adds a struct that holds the new columns, and also returns the prefix of their paths."""

    def encode(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.Array]:
        struct_fields = list(to_arrow_type(encoder.added))
        for batch, rows, new_columns in encoder.encode(batches):
            struct = pa.StructArray.from_arrays(new_columns, fields=struct_fields)
            if len(rows) < batch.num_rows:
                # A skipped row gets a null, which the filter below drops.
                struct = struct.take(pc.index_in(pa.array(np.arange(batch.num_rows, dtype=np.uint32)), rows))
            yield struct

    name = f"rformula_{uuid.uuid4().hex}"
    encoded = df.withColumn(name, _arrow_udf(encode, encoder.added, encoder.columns))
    return encoded.where(f"{name} IS NOT NULL"), f"{name}."


def _with_map(df: DataFrame, encoder: _Encoder) -> DataFrame:
    """Adds the new columns where Spark has no Arrow UDFs. Every column passes through Python."""

    def encode(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for batch, rows, new_columns in encoder.encode(batches):
            kept = batch if len(rows) == batch.num_rows else batch.take(rows)
            yield pa.RecordBatch.from_arrays(kept.columns + new_columns, kept.schema.names + encoder.added.names)

    return df.mapInArrow(encode, StructType(df.schema.fields + encoder.added.fields))


class _Encoder(NamedTuple):
    """What a task needs: the model's JSON, the input's schema, the columns to read, and those to add."""

    model: str
    schema: pa.Schema
    columns: list[str]
    added: StructType

    def encode(self, batches: Iterable[pa.RecordBatch]) -> Iterator[tuple[pa.RecordBatch, pa.Array, list[pa.Array]]]:
        """Yields each batch, the indices of the rows that are kept, and the added columns for those rows."""
        vector_type = to_arrow_type(VectorUDT())
        with _borrow_node(_HOME) as node:
            node.call("beginTransform", self.schema.empty_table(), model=self.model, added=self.added.names[1:])
            for batch in batches:
                shape, (rows, *buffers) = node.call("transform", _select_columns(batch, self.columns, self.schema))
                length = shape["numRows"]
                new_columns = [_sparse_vectors(vector_type, length, shape["numCols"], *buffers[:3])]
                for nulls, numbers in zip(buffers[3::2], buffers[4::2]):
                    validity = nulls if nulls.size else None
                    new_columns.append(pa.Array.from_buffers(pa.float64(), length, [validity, numbers]))
                yield batch, pa.Array.from_buffers(pa.uint32(), length, [None, rows]), new_columns
        _freeze_imports()


def _sparse_vectors(struct: pa.StructType, length: int, size: int, indptr: pa.Buffer, *cells: pa.Buffer) -> pa.Array:
    """A CSR matrix as the struct of a VectorUDT, with no copy. `cells` are its indices and its values."""
    children = [pa.array(np.zeros(length, np.int8)), pa.array(np.full(length, size, np.int32))]
    for name, buffer in zip(("indices", "values"), cells):
        list_type = struct.field(name).type
        item_type = list_type.value_type
        items = pa.Array.from_buffers(item_type, buffer.size * 8 // item_type.bit_width, [None, buffer])
        children.append(pa.Array.from_buffers(list_type, length, [None, indptr], children=[items]))
    return pa.StructArray.from_arrays(children, fields=list(struct))


def _count(df: DataFrame, schema: pa.Schema, columns: list[str], setup: dict[str, Any]) -> list[bytes]:
    """Runs one counting pass of a fit, and returns the serialized counts of each partition that has rows."""

    def count(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.Array]:
        """Yields the counts as the last row's value. The other rows get null, as a UDF must give a value a row."""
        pending_rows = 0
        with _borrow_node(_HOME) as node:
            node.call("beginFit", schema.empty_table(), **setup)
            for batch in batches:
                node.call("count", _select_columns(batch, columns, schema))
                pending_rows += batch.num_rows
                if pending_rows > 1:
                    yield pa.nulls(pending_rows - 1, pa.binary())
                    pending_rows = 1
            _, [counts] = node.call("counts")
        if pending_rows:
            yield pa.array([counts.to_pybytes()])
        _freeze_imports()

    def count_in_map(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        return (pa.RecordBatch.from_arrays([cells], ["counts"]) for cells in count(batches) if cells.null_count == 0)

    # `mapInArrow` alone would do, but a JVM warms up sooner when fit and transform run the same code.
    if _HAS_ARROW_UDF:
        counted = df.select(_arrow_udf(count, BinaryType(), columns).alias("counts")).where("counts IS NOT NULL")
    else:
        counted = df.select(*map(_quoted, columns)).mapInArrow(count_in_map, "counts binary")
    return [row.counts for row in counted.collect()]


def _quoted(name: str) -> str:
    """A column name in backticks, so that Spark does not parse dots or spaces in it."""
    return "`" + name.replace("`", "``") + "`"


def _arrow_schema(df: DataFrame) -> pa.Schema:
    """The Arrow schema of a DataFrame, with each column's `ml_attr` metadata."""
    # Newer versions of Spark need a time zone for a timestamp, and older ones take none. Batches bring their own.
    options: dict[str, Any] = {"timezone": "UTC"} if "timezone" in inspect.signature(to_arrow_type).parameters else {}

    def field_of(field: StructField) -> pa.Field:
        attribute = field.metadata.get("ml_attr")
        metadata = None if attribute is None else {"ml_attr": json.dumps(attribute)}
        try:
            return pa.field(field.name, to_arrow_type(field.dataType, **options), metadata=metadata)
        except TypeError:
            # Arrow lacks this type, so no formula can use the column. Binary columns are ignored in the same way.
            return pa.field(field.name, pa.binary())

    return pa.schema(map(field_of, df.schema.fields))


def _select_columns(batch: pa.RecordBatch, columns: list[str], schema: pa.Schema) -> pa.RecordBatch:
    """Only these columns, with the metadata that Spark leaves out of its batches."""
    own = batch.select(columns)
    fields = [field.with_metadata(schema.field(field.name).metadata or {}) for field in own.schema]
    return pa.RecordBatch.from_arrays(own.columns, schema=pa.schema(fields)) if columns else own


# Executors then get this module's code with their tasks, and need not import it.
cloudpickle.register_pickle_by_value(sys.modules[__name__])  # type: ignore[no-untyped-call]
