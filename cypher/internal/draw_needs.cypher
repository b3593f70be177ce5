// Draw what rss has worked out. Each of $needs is a manufacturer, a product and some suppliers.
WITH $needs AS needs
WITH needs, [need IN needs | need[0]] AS buyers, [need IN needs | need[1]] AS parts,
     reduce(ids = [], need IN needs | ids + need[2]) AS sellers
WITH needs,
     COLLECT { MATCH (m:<<manufacturer_label>>) WHERE <<manufacturer_id>> IN buyers AND <<manufacturer_scope>> RETURN m } AS manufacturers,
     COLLECT { MATCH (p:<<product_label>>) WHERE <<product_key>> IN parts AND <<product_scope>> RETURN p } AS products,
     COLLECT { MATCH (s:<<supplier_label>>) WHERE <<supplier_id>> IN sellers AND <<supplier_scope>> RETURN s } AS suppliers
UNWIND needs AS row
UNWIND [m IN manufacturers WHERE <<manufacturer_id>> = row[0]] AS m
UNWIND [p IN products WHERE <<product_key>> = row[1]] AS p
MATCH need = ANY SHORTEST (p)<<required_by>>(m)
RETURN need, COLLECT {
  UNWIND [s IN suppliers WHERE <<supplier_id>> IN row[2]] AS s
  MATCH source = ANY SHORTEST (s)<<supplies>>(p)
  RETURN [source] + [
    stop = (s)<-[:STOPS]-(event:RssDisruption {network: $network}) WHERE event.name IN $events | stop
  ]
} AS sources
