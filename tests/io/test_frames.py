"""Data frames and graphs give what the same table gives as a file."""

import datetime
import gc
import io
import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from rss import read
from tests.io.helpers import CSV, EDGES, TABLE, assert_said, by_supplier, edges, refusal, snapshot
from tests.io.refusals import assert_refused

TEXT = (
    "Plant,Material,Vendor,recovery_cost,disrupted,Vendor Country,TTR\n"
    "A,1001,7,0.1,true,JP,3 weeks\nA,1002,,,,,\nB,1001,0,2,false,DE,\nb ,1001,7,,,JP,\n"
)
FRAMES = {
    "pandas": lambda frame: frame,
    "nullable": lambda frame: frame.convert_dtypes(),
    "objects": lambda frame: frame.astype(object),
    "categories": lambda frame: frame.astype("category"),
    "float32": lambda frame: frame.astype({"recovery_cost": "float32", "Vendor": "float32"}),
    "arrow-backed": lambda frame: frame.convert_dtypes(dtype_backend="pyarrow"),
    "index": lambda frame: frame.set_index(["Plant", "Vendor"]),
    "kept index": lambda frame: frame.set_index("Plant", drop=False),
    "polars": pl.from_pandas,
    "polars NaN": lambda frame: pl.from_pandas(frame).with_columns(
        pl.col(pl.Float64).fill_null(np.nan)
    ),
    "polars categories": lambda frame: pl.from_pandas(frame).cast({pl.String: pl.Categorical}),
    "lazy": lambda frame: pl.from_pandas(frame).lazy(),
    "arrow": pa.Table.from_pandas,
    "arrow batch": pa.RecordBatch.from_pandas,
}


@pytest.mark.parametrize("convert", FRAMES.values(), ids=FRAMES)
@pytest.mark.slow
def test_a_frame_reads_as_its_file(file, convert):
    expected, reading = read(file(TEXT)), read(convert(pd.read_csv(io.StringIO(TEXT))))
    assert snapshot(reading.network) == snapshot(expected.network)
    np.testing.assert_equal(dict(reading.network.given), dict(expected.network.given))
    assert len(reading.warnings) == len(expected.warnings) == 3


def test_frames_mix_with_files_and_errors_name_the_frame(file):
    survey = pd.DataFrame({"supplier": ["Müller AG"], "TTR": pd.to_timedelta(["36h"])})
    stock = pl.DataFrame({"part": [1001], "stock_days": [datetime.timedelta(days=4)]})
    reading = read(file(CSV), survey, stock)
    assert by_supplier(reading, "recovery_days")["Müller AG"] == 1.5
    assert reading.network.stock_days.tolist() == [0, 4, 4]
    costs = pd.DataFrame({"supplier": ["a", "b"], "cost": [1, -1]})
    assert refusal(file(CSV), costs).startswith("data frame 2, row 2: the recovery_cost '-1'")


def test_odd_headers_and_unused_columns():
    frame = pd.DataFrame([["A", "nut", ["X", "Y"], object()]])
    assert edges(read(frame, manufacturer=0, product=1, supplier="#3")) == {
        ("A", "nut", s) for s in "XY"
    }
    frame.columns = pd.MultiIndex.from_tuples(
        [("plant", ""), ("part", "no"), ("vendor", ""), ("x", 1)]
    )
    assert len(edges(read(frame))) == 2
    frame.columns = ["plant", "part", "vendor", "vendor"]
    assert "several columns could be the supplier" in refusal(frame)


def test_ids_too_long_for_floats_are_reported():
    frame = pd.DataFrame({"plant": "A", "part": "nut", "vendor": [2**60 + 1, None]})
    assert_said(read(frame), "floats_too_short_for_ids", header="vendor")


def test_what_is_no_table_is_refused():
    for source in (pd.Series([1]), [pd.DataFrame()], np.ones((2, 3)), None):
        assert "A source is a path" in refusal(source)
    assert "is empty" in refusal(pd.DataFrame())
    assert "cannot be read" in refusal(pl.LazyFrame({"a": [1]}).select("b"))


def test_messages_name_arguments(file, python_wording):
    assert "manufacturer=COL, product=COL" in refusal(file("Firm,Thing,Vendor\nA,nut,Acme\n"))
    reading = read(file("plant,part,vendor,vendor 2\nA,nut,N/A,\n,,,x\nA,nut,n/a,\n"))
    assert_said(reading, "spellings_were_merged", naming="exact_names=True")
    assert "--" not in " ".join(reading.warnings)


def test_reading_leaves_the_collector_on(file):
    states = []
    read(file(CSV), progress=lambda *_: states.append(gc.isenabled()))
    assert set(states) == {True}


def test_only_what_is_needed_is_imported(file):
    program = """if True:
        import sys, rss
        rss.read_names(sys.argv[1])
        print({"numpy", "polars"} & sys.modules.keys())
        rss.read(sys.argv[1])
        print({"pandas", "pyarrow", "networkx"} & sys.modules.keys())
    """
    output = subprocess.check_output([sys.executable, "-c", program, file(CSV)], text=True)
    assert output.split() == ["set()"] * 2


def test_edges_from_supplier_to_buyer():
    graph = nx.MultiDiGraph()
    graph.add_node(0, name="Acme", country="JP", disrupted=True, price=5)
    graph.add_node("A", value_per_day=100, recovery_days="2 weeks")
    graph.add_node("Idle")
    graph.add_edge(0, "A", product="nut", capacity_share=0.5, stock_days=3, weight=9)
    graph.add_edge(0, "A", product=["pin", "cog"])
    graph.add_edge("A", "B", product="bike")
    reading = read(graph, columns={"recovery_cost": "price"})
    assert edges(reading) == {("B", "bike", "A")} | {("A", p, "0") for p in ("nut", "pin", "cog")}
    assert (reading.network.supplier_names, reading.network.has_tiers) == (("Acme", "A"), True)
    assert reading.network.attributes == {"country": ("JP", None)}
    nan = np.nan
    np.testing.assert_equal(
        dict(reading.network.given),
        {
            "disrupted": [1, nan],
            "recovery_cost": [5, nan],
            "stock_days": [nan, 3, nan, nan],
            "value_per_day": [100, nan],
            "recovery_days": [nan, 14],
            "capacity_share": [nan, 0.5, nan, nan],
        },
    )
    assert_said(reading, "networkx_nodes_without_edge", nodes=["Idle"])


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_three_layers(kind):
    graph = kind([("X", ("A", 1)), (("A", 1), "A"), ("B", "pin"), ("Y", ("A", 1))])
    kinds = {"X": "Supplier", "Y": "Supplier", ("A", 1): "part", "pin": "part"}
    nx.set_node_attributes(graph, kinds | dict.fromkeys("AB", "plant"), "type")
    graph.nodes["A", 1].update(name="nut", stock_days=4)
    reading = read(graph)
    assert edges(reading) == {("A", "nut", "X"), ("A", "nut", "Y"), ("B", "pin", None)}
    assert reading.network.stock_days.tolist() == [4, 0]
    graph.add_edge("X", "A")
    assert_refused("networkx_edge_skips_product", {}, graph)


def test_an_ambiguous_graph_is_refused():
    assert "undirected" in refusal(nx.Graph([("X", "A", {"product": "nut"})]))
    chain = nx.DiGraph([("X", "Y"), ("Y", "Z")])
    assert "three tiers" in refusal(chain)
    assert edges(read(chain, product="@supplier")) == {("Y", "X", "X"), ("Z", "Y", "Y")}
    assert "no edges" in refusal(nx.DiGraph())


@pytest.mark.parametrize("kind", [pl.Date, pl.Datetime("ms"), pl.Datetime("ms", "UTC")])
@pytest.mark.slow
def test_a_date_out_of_range_matters_only_in_a_column_in_use(tmp_path, kind, capfd):
    far = 2**31 - 1 if kind == pl.Date else 2**60
    frame = pl.DataFrame(TABLE[1:], schema=TABLE[0], orient="row")
    frame = frame.with_columns(until=pl.Series([0, far, None]).cast(kind))
    frame.write_parquet(tmp_path / "a.parquet")
    for source in (frame, frame.to_arrow(), tmp_path / "a.parquet"):
        assert edges(read(source)) == EDGES
        assert "row 2: the column 'until' holds a value" in refusal(source, product="until")
    assert capfd.readouterr().err == ""
