// A row is the id, the texts that the place follows from, and its latitude and longitude or nulls.
UNWIND $rows AS row
MATCH (s:Supplier {network: $network, id: row[0]})
SET s.rss_place_from = row[1], s.rss_place_version = $version,
    s.rss_place = point({latitude: row[2], longitude: row[3]})
