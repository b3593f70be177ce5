// How many suppliers of all networks are in the index on (network, id). This reads only that index.
MATCH (s:Supplier) WHERE s.network IS NOT NULL AND s.id IS NOT NULL
RETURN count(*) AS suppliers
