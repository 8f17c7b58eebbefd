"""What to call a vertex, so that no two read alike."""

from __future__ import annotations

import polars as pl

from tricluster_cli.explaining.vertices.details import SideDetails

LONGEST_NAME = 40


def named(vertices: pl.DataFrame, details: SideDetails, longest: int | None = LONGEST_NAME) -> pl.DataFrame:
    """A result's vertex table with its details, and `called`: the name, or else the id.

    A name that several of them have, as it is or once it is cut to `longest`, is followed by the id: `PC (601)`.
    """
    table, name = details.joined(vertices), pl.col("name")
    if longest is not None:
        name = pl.when(name.str.len_chars() > longest).then(name.str.head(longest - 1) + "…").otherwise(name)
    plain = pl.coalesce(name, "vertex")
    return table.with_columns(
        called=pl.when(plain.is_duplicated() & (plain != pl.col("vertex")))
        .then(pl.format("{} ({})", plain, "vertex"))
        .otherwise(plain)
    )
