"""A declaration alone takes a column through reading, flags, the graph and export."""

import json
import subprocess
import sys

DECLARE = """
from rss.model.columns import COLUMNS, Column
for column in (
    Column("audit_days", "supplier", "days", "days to audit", 0, "0", headers=("audit time",)),
    Column("scrap_share", "product", "share", "share that is scrapped", 0, "0"),
    Column("certified", "manufacturer", "flag", "whether it is certified", 0, "no"),
    Column("unit_price", "supply edge", "amount", "price of one", 1, "1"),
):
    COLUMNS[column.name] = column
"""
COMMAND = "from rss.cli import main; main()"
TABLE = """manufacturer,product,supplier,Audit time,scrap_share,certified,Paid
m1,p,s1,2 weeks,5%,yes,1
m1,p,s2,,5%,yes,2.5
m2,q,s2,,,,
"""
CHECK = """
import json, rss
with rss.connect() as graph:
    pulled = graph.pull()
rss.export(pulled, "out.csv")
for network in (pulled, rss.read("out.csv").network):
    print(json.dumps({name: str(values.tolist()) for name, values in network.given.items()}))
"""


def test_a_declaration_is_all_that_a_column_needs(server, tmp_path):
    def python(code, *arguments):
        command = [sys.executable, "-c", DECLARE + code, *arguments]
        return subprocess.check_output(command, cwd=tmp_path, text=True)

    (tmp_path / "in.csv").write_text(TABLE)
    assert "unit_price" in python(COMMAND, "load", "--help")
    python(COMMAND, "load", "in.csv", "--column", "unit_price=Paid")
    expected = {
        "audit_days": "[14.0, nan]",
        "scrap_share": "[0.05, nan]",
        "certified": "[1.0, nan]",
        "unit_price": "[1.0, 2.5, nan]",
    }
    assert [json.loads(line) for line in python(CHECK).splitlines()] == [expected, expected]
