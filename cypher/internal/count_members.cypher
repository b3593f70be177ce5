// A network's nodes: all, those of the supply model, and those that do not carry its name.
MATCH (n:<<kinds>>) WHERE <<is_member>>
RETURN count(n) AS nodes,
       count(CASE WHEN n:Supplier|Product|Manufacturer THEN 1 END) AS parts,
       count(CASE WHEN coalesce(n.network, n.<<owner>>, '') <> $network THEN 1 END) AS unowned
