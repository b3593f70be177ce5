import json

import pytest

import rss
from tests.networks import small


def test_the_result_holds_what_was_written(tmp_path):
    result = rss.experiment("network", tmp_path, small(), source="the small case")
    assert sorted(result.files) == sorted(path.name for path in tmp_path.iterdir())
    written = (tmp_path / "table1-network.csv").read_text()
    assert result.tables["table1-network"].write_csv() == written
    assert json.loads(json.dumps(result.to_dict()))["settings"]["source"] == "the small case"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"name": "table2"}, "Choose from network, tuning"),
        ({"repeats": 0}, "^repeats must be a whole number"),
        ({"time_limit": 1, "paper_limits": True}, "only one of time_limit, paper_limits"),
        ({"network": small(), "scale": 1}, "^scale sizes the generated network"),
        ({"network": "supply.csv"}, "must be a SupplyNetwork"),
    ],
)
def test_a_wrong_argument_is_named_and_nothing_is_written(tmp_path, options, words):
    with pytest.raises(rss.RssError, match=words):
        rss.experiment(**{"name": "all", "folder": tmp_path / "out"} | options)
    assert not (tmp_path / "out").exists()
