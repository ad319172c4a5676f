"""Prints a digest of the sparse matrix and the label in an npz or Parquet file. Stored zeros do not count."""
import hashlib
import sys

import numpy as np
import pyarrow.parquet as parquet


def parts_of(path):
    """Yields batches of rows: the label, the count of cells in each row, their columns, their values, and the width."""
    if path.endswith(".npz"):
        file = np.load(path)
        yield file["label"], np.diff(file["indptr"]), file["indices"], file["data"], file["shape"][1]
        return
    for batch in parquet.ParquetFile(path).iter_batches(2**17):
        indices, values, size = (batch["features"].field(name) for name in ("indices", "values", "size"))
        arrays = (batch["label"], indices.value_lengths(), indices.flatten(), values.flatten())
        yield *(array.to_numpy() for array in arrays), size[0].as_py()


hashes = [hashlib.sha1() for _ in range(4)]
for label, lengths, indices, values, width in parts_of(sys.argv[1]):
    stored = values != 0
    zeros = np.bincount(np.searchsorted(lengths.cumsum(), np.flatnonzero(~stored), side="right"), minlength=len(label))
    arrays = (label.astype("f8"), (lengths - zeros).astype("i8"), indices[stored].astype("i4"), values[stored])
    for digest, array in zip(hashes, arrays):
        digest.update(array)
print(width, *(digest.hexdigest() for digest in hashes))
