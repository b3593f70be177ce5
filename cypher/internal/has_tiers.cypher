// Whether some manufacturer of a loaded network sells as a supplier.
RETURN EXISTS { MATCH (:Manufacturer {network: $network})-[:SELLS_AS]->() } AS found
