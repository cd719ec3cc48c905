"""The values that can be ids and weights, in lists and in columns."""

import datetime
import enum
import uuid
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pytest
from tidegraph import Graph, InputError

pytestmark = pytest.mark.filterwarnings("ignore::tidegraph.GuessWarning")

KEY = uuid.UUID(int=2**100 + 5)
ODD = 2**53 + 1


def pairs(data, **options):
    return Graph(data, "source", "target", workers=1, **options).bridges().rows


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (KEY, str(KEY)),
        (b"caf\xc3\xa9", "café"),
        (bytearray(b"10"), "10"),
        (Decimal(ODD), ODD),
        (Decimal("7.00"), 7),
        (Fraction(ODD), ODD),
        (np.uint64(2**64 - 1), 2**64 - 1),
        (np.float32(9), 9),
        (np.True_, 1),
        (2**130, str(2**130)),
        (enum.IntEnum("Kind", {"ONLY": 4}).ONLY, 4),
        (pa.scalar("x"), "x"),
    ],
)
def test_an_object_is_the_same_vertex_everywhere(value, expected):
    zero = type(expected)(0)
    column = pd.Series([value], dtype=object)
    assert pairs(pd.DataFrame({"source": [0], "target": column})) == [(zero, expected)]
    graph = Graph([(0, value)], vertices=[value], workers=1)
    assert graph.connected_components().get(value) == zero
    assert graph.distances_from(value) == [(expected, 0)]
    with graph.live_connected_components() as live:
        assert live.apply([("-", 0, value)]).added == [(expected, expected)]


@pytest.mark.parametrize(
    "value",
    [
        np.float32(2**24 + 2),
        np.datetime64(5, "ns"),
        np.timedelta64(5, "ns"),
        np.complex64(2 + 1j),
        datetime.date(2020, 1, 1),
        Decimal("1.5"),
        b"\xff",
        "\ud800",
    ],
    ids=ascii,
)
def test_what_is_no_id_is_refused_only_where_it_is_read(value):
    column = pd.Series([value], dtype=object)
    assert pairs(pd.DataFrame({"source": [1], "target": [2], "weight": column})) == [
        (1, 2)
    ]
    with pytest.raises(InputError):
        pairs([(1, value)])
    with pytest.raises(InputError, match="is no vertex"):
        Graph([], vertices=[value])


@pytest.mark.parametrize("null", [pd.NA, pd.NaT, np.ma.masked, Decimal("NaN"), pa.NA])
def test_every_null_is_missing(null):
    assert pairs([(1, 2), (2, null)], missing="skip") == [(1, 2)]


@pytest.mark.parametrize("narrow", [np.float32, np.float16])
def test_a_narrow_float_meets_its_threshold(narrow):
    weight = narrow(0.9)
    assert float(weight) < 0.9
    array = np.array([[1, 2, weight]], narrow)
    mixed = pd.Series([weight, 0.1], dtype=object)
    frame = pd.DataFrame({"source": [1, 5], "target": [2, 6], "weight": mixed})
    for data in [[(1, 2, weight)], array, np.ma.array(array), frame]:
        assert pairs(data, min_weight=0.9) == [(1, 2)]
    with Graph([], min_weight=0.9).live_bridges() as live:
        assert live.apply([("+", 1, 2, weight)]).added == [(1, 2)]


@pytest.mark.parametrize(
    "encode",
    [
        lambda ends: pc.run_end_encode(ends),
        lambda ends: ends.dictionary_encode(),
        lambda ends: pa.array(map(Decimal, ends.to_pylist()), pa.decimal32(7, 2)),
        lambda ends: pa.array(map(Decimal, ends.to_pylist()), pa.decimal64(12, 0)),
        lambda ends: ends.cast(pa.decimal256(70, 45)),
    ],
)
def test_arrow_encodings_are_read_through_a_slice(encode):
    sources, targets = pa.array([9, 9, 1, 1, 4]), pa.array([8, 7, 2, 3, 3])
    table = pa.table({"source": encode(sources), "target": encode(targets)})
    assert pairs(table[1:]) == [(1, 2), (1, 3), (3, 4), (7, 9)]
    assert pairs(table.to_struct_array()[3:]) == [(1, 3), (3, 4)]


def test_a_null_struct_has_no_ends():
    ends, mask = (
        [pa.array([1, 3, 5]), pa.array([2, 4, 6])],
        pa.array([False, True, False]),
    )
    rows = pa.StructArray.from_arrays(ends, ["source", "target"], mask=mask)
    for data in [rows[1:], pa.chunked_array([rows[1:]]), pl.Series(rows[1:])]:
        assert pairs(data, missing="skip") == [(5, 6)]
        with pytest.raises(InputError, match="row 1"):
            pairs(data)


def test_extension_types_are_not_read_as_their_storage():
    def column(name, value):
        storage = pa.array([value.to_bytes(16, "little", signed=True)], pa.binary(16))
        return pa.opaque(storage.type, name, "DuckDB").wrap_array(storage)

    assert pairs(
        pa.table({"source": column("hugeint", -3), "target": column("uhugeint", 4)})
    ) == [(4, -3)]
    months = pd.period_range("2020-01", periods=1, freq="M")
    for unreadable in [column("other", 1), pa.array(months)]:
        with pytest.raises(InputError):
            pairs(pa.table({"source": unreadable, "target": [1]}))
    keys = pa.array([KEY.bytes], pa.binary(16)).dictionary_encode()
    assert pairs(pa.table({"source": keys, "target": [b"10"]})) == [("10", str(KEY))]


@pytest.mark.parametrize("lossless", [False, True])
def test_the_wide_integers_of_duckdb(lossless):
    duckdb = pytest.importorskip("duckdb")
    with duckdb.connect(config={"arrow_lossless_conversion": lossless}) as database:
        ends = 'select {}::hugeint "source", {}::uhugeint "target", null unused'
        assert pairs(database.sql(ends.format(1, 2))) == [(1, 2)]
        assert pairs(database.sql(ends.format(-1, 2**128 - 1))) == [
            ("-1", str(2**128 - 1))
        ]


def test_the_types_of_polars():
    def frame(ends, kind):
        return pl.DataFrame(
            {
                "source": pl.Series(ends[:1], dtype=kind),
                "target": pl.Series(ends[1:], dtype=kind),
            }
        )

    assert pairs(frame([1, ODD], pl.Int128)) == [(1, ODD)]
    assert pairs(frame(["b", "a"], pl.Enum(["b", "a"]))) == [("a", "b")]
    assert pairs(frame(["b", "a"], pl.Categorical)) == [("a", "b")]
    assert pairs(frame([KEY, "z"], pl.Object)) == [(str(KEY), "z")]
    wide = pl.lit(1, pl.Int128)
    unused = frame([1, 2], pl.Int8).with_columns(
        a=None, b=pl.struct(wide), c=pl.concat_list(wide)
    )
    assert pairs(unused) == [(1, 2)]


@pytest.mark.parametrize(
    "kind", ["Int32", "Float64", "category", "int64[pyarrow]", "Sparse[float]", object]
)
def test_the_types_of_pandas(kind):
    frame = pd.DataFrame({"source": [1, 3], "target": [2, None]}).astype(kind)
    assert pairs(frame.assign(unused=1j), missing="skip") == [(1, 2)]


def test_times_are_no_ids_but_bytes_are():
    months = pd.Categorical(pd.period_range("2020-01", periods=1, freq="M"))
    with pytest.raises(InputError):
        pairs(pd.DataFrame({"source": months, "target": [1]}))
    with pytest.raises(InputError):
        pairs(np.array([[1, 2]], "datetime64[ns]"))
    assert pairs(np.array([["é".encode(), b"x"]])) == [("x", "é")]
