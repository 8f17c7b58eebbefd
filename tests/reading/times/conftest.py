import polars as pl
import pytest

from tests.reading.logs import read


@pytest.fixture
def times(write):
    """The time that each of these values is read as, in their order. With a `header`, they fill several columns."""

    def read_times(values, header="ts", **options):
        if isinstance(values, pl.Series | pl.DataFrame):
            frame = values.to_frame("ts") if isinstance(values, pl.Series) else values
            inputs = frame.with_columns(src=pl.Series([f"{row:04}" for row in range(len(values))]), dst=pl.lit("b"))
        else:
            rows = "".join(f"{row:04};a-long-id;{value}\n" for row, value in enumerate(values))
            inputs = write(f"src;dst;{header}\n{rows}")
        log = read(inputs, **options)
        assert log.times.is_sorted() and log.times.is_unique().all()
        return log.times.gather(log.time[log.source.argsort()])

    return read_times
