// For each supplier whose id is a key of $suppliers, the distinct names of its products.
MATCH (s:Supplier) WHERE $suppliers[<<supplier_id>>] AND <<supplier_scope>>
RETURN collect([<<supplier_id>>, COLLECT {
  MATCH (s)-[:SUPPLIES]->(p:Product)
  WHERE any(m IN [(p)-[:REQUIRED_BY]->(owner:Manufacturer) | owner] WHERE <<manufacturer_scope>>)
  RETURN DISTINCT coalesce(<<product_name>>, '')
}]) AS suppliers
