import pytest

import rss
from tests.io.helpers import facts_of, snapshot

SUPPLY = """manufacturer,product,supplier,Ship City,supplier_country
Car,seat,Acme,Osaka,JP
Car,seat,ACME,Lyon,FR
Bus,seat,Acme,OSAKA,JP
Bus,tyre,Rubber,,DE
"""


@pytest.fixture
def read(tmp_path):
    def write_and_read(*texts, **options):
        paths = [tmp_path / f"{n}.csv" for n in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text)
        return rss.read(*paths, **{"site": "Ship City"} | options)

    return write_and_read


def test_each_location_is_a_supplier_under_its_vendor(read, tmp_path):
    reading = read(SUPPLY)
    network = reading.network
    assert network.suppliers == ("Acme / Lyon", "Acme / Osaka", "Rubber")
    assert network.attributes["parent"] == ("Acme", "Acme", "Rubber")
    assert network.attributes["city"] == network.attributes["site"] == ("Lyon", "Osaka", None)
    assert network.attributes["country"] == ("FR", "JP", "DE")
    assert rss.status(network.with_disruption(["Acme / Osaka"])).orphaned_products == 1
    assert reading.details["likely_twins"] == []
    (loader := tmp_path / "l.toml").write_text('site = "Ship City"')
    assert snapshot(read(SUPPLY, site=None, loader=loader).network) == snapshot(network)
    newer = read(SUPPLY, site=None, recipes=[reading.recipe])
    assert snapshot(newer.network) == snapshot(network)
    rss.export(network, tmp_path / "out.csv")
    assert snapshot(rss.read(tmp_path / "out.csv").network) == snapshot(network)


def test_side_tables_speak_of_one_site_or_of_all(read):
    costs = "supplier,recovery_cost\nacme,4\n"
    times = "supplier,Ship City,recovery_days\nAcme,lyon,9\n"
    shares = "product,supplier,capacity_share\nseat,Acme,0.5\n"
    network = read(SUPPLY, costs, times, shares).network
    assert network.recovery_cost.tolist() == [4, 4, 1]
    assert network.is_given("recovery_days").tolist() == [True, False, False]
    assert network.capacity_share.tolist() == [0.5, 0.5, 0.5, 1]


def test_a_vendor_that_is_a_manufacturer_stops_at_all_its_sites(read):
    network = read(SUPPLY + "Acme,foam,Foam,Leeds,GB\n").network.with_disruption(["Foam / Leeds"])
    assert rss.status(network, cascade=True).knock_on_suppliers == ["Acme / Lyon", "Acme / Osaka"]


def test_a_missing_site_is_reported(read):
    reading = read(SUPPLY + "Bus,seat,Acme,,JP\n")
    assert facts_of(reading, "some_rows_name_no_site")["vendors"] == ["Acme"]
    with pytest.raises(rss.RssError, match="has no column 'Town'"):
        read(SUPPLY, site="Town")
    with pytest.raises(rss.RssError, match="which site supplies what"):
        read("manufacturer,product,supplier\nCar,seat,Acme\n", "supplier,Ship City\nAcme,Lyon\n")
