"""Parquet tables, read by pyarrow where that is installed."""

from cigam_bayes.io.layouts import table_edges
from cigam_bayes.io.listing import Listing
from cigam_bayes.io.request import Request
from cigam_bayes.io.tables.frames import frame_table
from cigam_bayes.network import limits

SIGNATURE = rb"PAR1(\x15|(?s:.*)\0)"
_STEP = 10_000  # rows unpacked at a time


def read(data: bytes, request: Request) -> Listing:
    try:
        import pyarrow as pa
        import pyarrow.parquet as pq
    except ImportError:
        raise request.error(
            "This is a Parquet file, which needs pyarrow: pip install pyarrow. Or save it as CSV."
        ) from None
    with request.parsing("a Parquet file"):
        file = pq.ParquetFile(pa.BufferReader(data))
        groups = [file.metadata.row_group(i) for i in range(file.num_row_groups)]
        # The sizes of single columns are not asked for: damage there makes pyarrow abort.
        n_rows = sum(group.num_rows for group in groups)
        limits.check_limit(n_rows, limits.MAX_EDGES, "rows")
        limits.check_limit(n_rows * file.metadata.num_columns, limits.MAX_MEMBERS, "cells")
        limits.check_unpacked(sum(group.total_byte_size for group in groups), len(data))
        batches, n_bytes = [], 0
        for batch in file.iter_batches(_STEP, use_threads=False):
            batch.validate(full=True)
            batches.append(batch)
            n_bytes += batch.nbytes
            limits.check_limit(n_bytes, limits.MAX_BYTES, "bytes once unpacked")
        table = pa.Table.from_batches(batches, file.schema_arrow)
        frame = table.to_pandas(use_threads=False, integer_object_nulls=True)
    request.note("Read as a Parquet table.")
    return table_edges.read(frame_table(frame, request), request)
