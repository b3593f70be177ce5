# ruff: noqa: E501 (a query reads best on one line)
"""Three companies' own graphs, each as Cypher, with its mapping and the same data as files.

    mapping = BILL.create(server, tmp_path)      # rss ... --mapping MAPPING
    folder = BILL.write_files(tmp_path)          # rss ... --input FOLDER

Their dates count from `TODAY`. Nobody is down, and `down` names some suppliers whose stop hurts.
"""

from dataclasses import dataclass

TODAY = "2027-03-01"

# What rss documents that it adds to a company's graph.
OUR_LABELS = {"RecoveryPlan", "RssNetwork", "RssEvent", "RssPlanBasis", "RssLock", "RssDisruption"}
OUR_LABELS.add("RssHistory")
MARK_LABELS = {"RecoverySupplier", "DisruptedSupplier"}
MARKS = {f"recovery_{name}" for name in ("selected", "rank", "gain", "team", "start", "finish")}


@dataclass(frozen=True)
class OwnGraph:
    name: str
    cypher: str
    mapping: str
    files: dict[str, str]
    down: tuple[str, ...]

    def create(self, server, folder):
        """Put the graph into the server, and return the path of its mapping."""
        server(self.cypher)
        path = folder / f"{self.name}.toml"
        path.write_text(self.mapping, "utf-8")
        return path

    def write_files(self, folder):
        """Write the same data as CSV files, and return their folder."""
        target = folder / f"{self.name}_files"
        target.mkdir(exist_ok=True)
        for name, text in self.files.items():
            (target / f"{name}.csv").write_text(text, "utf-8")
        return target


def company_data(server, but=()):
    """The company's own nodes and relationships, without rss's marks or the properties `but`."""
    nodes = {}
    for node, labels, properties in server(
        "MATCH (n) RETURN elementId(n), labels(n), properties(n)"
    ):
        if OUR_LABELS.isdisjoint(labels):
            kept = {key: value for key, value in properties.items() if key not in {*MARKS, *but}}
            nodes[node] = (set(labels) - MARK_LABELS, kept)
    links = server(
        "MATCH (a)-[r]->(b) RETURN elementId(r), elementId(a), elementId(b), type(r), properties(r)"
    )
    return nodes, {link[0]: link[1:] for link in links if {link[1], link[2]} <= nodes.keys()}


# A bill in units. The location is on a neighbouring node, and one source is not approved.
BILL = OwnGraph(
    name="carts",
    cypher="""
CREATE (seattle:Town {city: 'Seattle', country: 'US', spot: point({latitude: 47.6, longitude: -122.3})}),
       (osaka:Town {city: 'Osaka', country: 'JP', spot: point({latitude: 34.7, longitude: 135.5})}),
       (f1:Firm {code: 'F1', title: 'Ashgrove Steel', ttr: 30})-[:SITS_IN]->(seattle),
       (f2:Firm {code: 'F2', title: 'Birchby Rubber', ttr: 20})-[:SITS_IN]->(osaka),
       (f3:Firm {code: 'F3', title: 'Cobble Steel', ttr: 10})-[:SITS_IN]->(osaka),
       (f4:Firm {code: 'F4', title: 'Dunmore Timber', ttr: 45})-[:SITS_IN]->(seattle),
       (spoke:Thing {no: 'spoke', stock: 4000}), (tyre:Thing {no: 'tyre', stock: 300}),
       (plank:Thing {no: 'plank', stock: 900}), (axle:Thing {no: 'axle', stock: 100}),
       (wheel:Thing {no: 'wheel', stock: 50}),
       (cart:Thing {no: 'cart', sold: 10, margin: 100}),
       (barrow:Thing {no: 'barrow', sold: 5, margin: 40}),
       (spoke)-[:GOES_INTO {qty: 8}]->(wheel), (tyre)-[:GOES_INTO {qty: 1}]->(wheel),
       (wheel)-[:GOES_INTO {qty: 4}]->(cart), (plank)-[:GOES_INTO {qty: 6}]->(cart),
       (axle)-[:GOES_INTO {qty: 2}]->(cart),
       (wheel)-[:GOES_INTO {qty: 1}]->(barrow), (axle)-[:GOES_INTO {qty: 1}]->(barrow),
       (f1)-[:SELLS {approved: true}]->(spoke), (f3)-[:SELLS {approved: false}]->(spoke),
       (f2)-[:SELLS {approved: true}]->(tyre), (f4)-[:SELLS {approved: true}]->(plank),
       (f1)-[:SELLS {approved: true}]->(axle), (f3)-[:SELLS {approved: true}]->(axle),
       (f1)-[:SENT]->(:Load {units: 1800, eta: date('2027-03-06')})-[:OF]->(spoke)
""",
    mapping='''
currency = "USD"

[supplier]
label = "Firm"
key = "code"
name = "title"
recovery_days = "ttr"

[item]
label = "Thing"
key = "no"

[tables]
bill = "MATCH (p:Thing)-[r:GOES_INTO]->(a:Thing) RETURN a.no AS parent, p.no AS component, r.qty AS quantity"
vendors = "MATCH (f:Firm)-[:SELLS {approved: true}]->(p:Thing) RETURN p.no AS part, f.code AS supplier"
places = "MATCH (f:Firm)-[:SITS_IN]->(t:Town) RETURN f.code AS supplier, t.country AS country, t.spot AS place"
stock = "MATCH (p:Thing) WHERE p.stock IS NOT NULL RETURN p.no AS part, p.stock AS on_hand"
sales = "MATCH (p:Thing) WHERE p.sold > 0 RETURN p.no AS part, p.sold AS demand_per_day, p.margin AS unit_value"
shipments = """
MATCH (f:Firm)-[:SENT]->(l:Load)-[:OF]->(p:Thing)
RETURN p.no AS part, f.code AS supplier, l.units AS in_transit, l.eta AS arrives_on
"""
''',
    files={
        "bill": "parent,component,quantity\nwheel,spoke,8\nwheel,tyre,1\ncart,wheel,4\n"
        "cart,plank,6\ncart,axle,2\nbarrow,wheel,1\nbarrow,axle,1\n",
        "vendors": "part,supplier\nspoke,F1\ntyre,F2\nplank,F4\naxle,F1\naxle,F3\n",
        "places": "supplier,supplier_name,recovery_days,country,latitude,longitude\n"
        "F1,Ashgrove Steel,30,US,47.6,-122.3\nF2,Birchby Rubber,20,JP,34.7,135.5\n"
        "F3,Cobble Steel,10,JP,34.7,135.5\nF4,Dunmore Timber,45,US,47.6,-122.3\n",
        "stock": "part,on_hand\nspoke,4000\ntyre,300\nplank,900\naxle,100\nwheel,50\n",
        "sales": "part,demand_per_day,unit_value (USD)\ncart,10,100\nbarrow,5,40\n",
        "shipments": "part,supplier,in_transit,arrives_on\nspoke,F1,1800,2027-03-06\n",
    },
    down=("F1", "F2"),
)

# Supplier, site and part, with a contract node in between. Times are Neo4j's durations.
CONTRACTS = OwnGraph(
    name="contracts",
    cypher="""
CREATE (v1:Vendor {vendorId: 'V1', legalName: 'Alder Chips', country: 'TW', outage: duration('P4W'),
                   location: point({latitude: 24.8, longitude: 121.0})}),
       (v2:Vendor {vendorId: 'V2', legalName: 'Beech Boards', country: 'TW', outage: duration('P40D'),
                   location: point({latitude: 22.6, longitude: 120.3})}),
       (v3:Vendor {vendorId: 'V3', legalName: 'Cedar Cases', country: 'DE', outage: duration('P12D'),
                   location: point({latitude: 48.1, longitude: 11.6})}),
       (north:Site {siteId: 'NORTH', dailyLoss: 5000}), (south:Site {siteId: 'SOUTH', dailyLoss: 2000}),
       (chip:Part {sku: 'chip'}), (board:Part {sku: 'board'}), (box:Part {sku: 'box'}),
       (north)-[:USES {cover: 6}]->(chip), (north)-[:USES {cover: 15}]->(board),
       (north)-[:USES {cover: 3}]->(box), (south)-[:USES {cover: 10}]->(chip),
       (south)-[:USES {cover: 4}]->(box)
FOREACH (row IN [[v1, chip, north, 1.0, true], [v2, chip, north, 0.4, true], [v1, chip, south, 1.0, true],
                 [v3, chip, south, 1.0, false], [v2, board, north, 1.0, true], [v3, box, north, 1.0, true],
                 [v3, box, south, 1.0, true]] |
  FOREACH (vendor IN [row[0]] | FOREACH (part IN [row[1]] | FOREACH (site IN [row[2]] |
    CREATE (vendor)-[:SIGNED]->(c:Contract {share: row[3], active: row[4]})-[:COVERS]->(part),
           (c)-[:DELIVERS_TO]->(site)))))
""",
    mapping='''
[supplier]
label = "Vendor"
key = "vendorId"
name = "legalName"

[product]
label = "Part"
key = "sku"

[manufacturer]
label = "Site"
key = "siteId"

[tables]
supply = """
MATCH (site:Site)-[use:USES]->(p:Part)
OPTIONAL MATCH (v:Vendor)-[:SIGNED]->(c:Contract {active: true})-[:COVERS]->(p), (c)-[:DELIVERS_TO]->(site)
RETURN site.siteId AS manufacturer, p.sku AS product, v.vendorId AS supplier,
       c.share AS capacity_share, use.cover AS stock_days, site.dailyLoss AS value_per_day
"""
vendors = "MATCH (v:Vendor) RETURN v.vendorId AS supplier, v.outage AS recovery_days"
''',
    files={
        "supply": "manufacturer,product,supplier,capacity_share,stock_days,value_per_day\n"
        "NORTH,chip,V1,1,6,5000\nNORTH,chip,V2,0.4,6,5000\nSOUTH,chip,V1,1,10,2000\n"
        "NORTH,board,V2,1,15,5000\nNORTH,box,V3,1,3,5000\nSOUTH,box,V3,1,4,2000\n",
        "vendors": "supplier,supplier_name,recovery_days,country,latitude,longitude\n"
        "V1,Alder Chips,28,TW,24.8,121.0\nV2,Beech Boards,40,TW,22.6,120.3\n"
        "V3,Cedar Cases,12,DE,48.1,11.6\n",
    },
    down=("V1", "V3"),
)

# Northwind's shape. Suppliers and products each have a series of numbers.
NORTHWIND = OwnGraph(
    name="northwind",
    cypher="""
UNWIND [[1, 'Exotic Liquids', 'UK', 'London', [[1, 'Chai'], [2, 'Chang']]],
        [4, 'Tokyo Traders', 'Japan', 'Tokyo', [[4, 'Ikura'], [9, 'Mishi Kobe Niku']]],
        [6, 'Mayumi', 'Japan', 'Osaka', [[14, 'Tofu']]]] AS row
CREATE (s:Supplier {supplierID: row[0], companyName: row[1], country: row[2], city: row[3]})
FOREACH (product IN row[4] |
  CREATE (s)-[:SUPPLIES]->(:Product {productID: product[0], productName: product[1]}))
WITH count(*) AS done
UNWIND [['ALFKI', 'Alfreds Futterkiste', [1, 4]], ['ALFKI', 'Alfreds Futterkiste', [4]],
        ['BONAP', 'Bon app', [4, 14]], ['CHOPS', 'Chop-suey Chinese', [2]],
        ['CHOPS', 'Chop-suey Chinese', [2, 9]]] AS row
MERGE (c:Customer {customerID: row[0], companyName: row[1]})
CREATE (c)-[:PURCHASED]->(o:Order)
WITH o, row MATCH (p:Product) WHERE p.productID IN row[2]
CREATE (o)-[:ORDERS]->(p)
""",
    mapping='''
[supplier]
label = "Supplier"
key = "supplierID"
name = "companyName"

[product]
label = "Product"
key = "productID"
name = "productName"

[manufacturer]
label = "Customer"
key = "customerID"
name = "companyName"

[tables]
supply = """
MATCH (c:Customer)-[:PURCHASED]->(o:Order)-[:ORDERS]->(p:Product)
WITH c, p, count(o) AS orders
OPTIONAL MATCH (s:Supplier)-[:SUPPLIES]->(p)
RETURN c.customerID AS manufacturer, p.productID AS product, s.supplierID AS supplier,
       orders AS product_weight
"""
''',
    files={
        "supply": "manufacturer,manufacturer_name,product,supplier,product_weight\n"
        "ALFKI,Alfreds Futterkiste,1,1,1\nALFKI,Alfreds Futterkiste,4,4,2\nBONAP,Bon app,4,4,1\n"
        "BONAP,Bon app,14,6,1\nCHOPS,Chop-suey Chinese,2,1,2\nCHOPS,Chop-suey Chinese,9,4,1\n",
        "suppliers": "supplier,supplier_name,country,city\n1,Exotic Liquids,UK,London\n"
        "4,Tokyo Traders,Japan,Tokyo\n6,Mayumi,Japan,Osaka\n",
    },
    down=("4", "6"),
)

OWN_GRAPHS = (BILL, CONTRACTS, NORTHWIND)
