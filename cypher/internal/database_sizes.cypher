// The numbers of nodes and relationships in all networks together. Neo4j's count store has them.
RETURN COUNT { (:Supplier) } AS suppliers,
       COUNT { (:Product) } AS products,
       COUNT { (:Manufacturer) } AS manufacturers,
       COUNT { ()-[:REQUIRED_BY]->() } AS needs,
       COUNT { ()-[:SUPPLIES]->() } AS supply_edges,
       COUNT { (:Supplier)-[:SUPPLIES]->() } AS edges_from_suppliers
