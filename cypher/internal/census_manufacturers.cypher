// The manufacturers' ids and names, and whether only suppliers supply, which Neo4j's counters know.
RETURN COLLECT {
  MATCH (m:Manufacturer) WHERE <<manufacturer_scope>>
  RETURN [coalesce(<<manufacturer_id>>, ''), coalesce(<<manufacturer_name>>, '')]
} AS firms,
COUNT { ()-[:SUPPLIES]->() } = COUNT { (:Supplier)-[:SUPPLIES]->() } AS only_suppliers_supply
