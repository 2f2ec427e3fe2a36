"""Parquet tables, read by pyarrow where that is installed."""

from cigam_bayes.io.layouts import table_edges
from cigam_bayes.io.listing import Listing
from cigam_bayes.io.request import Request
from cigam_bayes.io.tables.frames import frame_table
from cigam_bayes.network import limits

SIGNATURE = rb"PAR1(\x15|(?s:.*)\0)"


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
        chunks = [group.column(i) for group in groups for i in range(group.num_columns)]
        limits.check_limit(sum(group.num_rows for group in groups), limits.MAX_EDGES, "rows")
        limits.check_limit(sum(chunk.num_values for chunk in chunks), limits.MAX_MEMBERS, "cells")
        limits.check_unpacked(sum(chunk.total_uncompressed_size for chunk in chunks), len(data))
        frame = file.read(use_threads=False).to_pandas(use_threads=False, integer_object_nulls=True)
    request.note("Read as a Parquet table.")
    return table_edges.read(frame_table(frame, request), request)
