"""The small networks and queries that the tests of the page share."""

# With the four in Japan stopped, Bikes stands still for 50 days and Carts for 60.
SUPPLY = """\
manufacturer,product,supplier,supplier_latitude,supplier_longitude,supplier_city,stock_days,value_per_day,help_days
Bikes,chain,Kobe Chain Works,34.7,135.2,Kobe,10,1000,5
Bikes,bell,Kyoto Bells,35.0,135.8,Kyoto,20,1000,4
Bikes,tyre,Lyon Rubber,45.8,4.8,Lyon,0,1000,2
Carts,wheel,Nara Wheels,34.7,135.8,Nara,0,100,3
Carts,chain,Austin Links,30.3,-97.7,Austin,0,100,1
Carts,tyre,Lyon Rubber,45.8,4.8,Lyon,0,100,2
Carts,tyre,Nara Rubber,34.7,135.8,Nara,0,100,9
"""
PLAIN = "manufacturer,product,supplier\nBikes,chain,Acme\nBikes,bell,Bolt\nCarts,chain,Acme\n"
STOPPED = "MATCH (s:Supplier) WHERE s.disrupted RETURN s.id ORDER BY s.id"
# A click from outside the page could come after the search has ended.
CANCEL_ONCE_RUNNING = """() => {
  const cancel = document.querySelector('[data-job="the search"] .running:not(.hidden) button');
  cancel?.click();
  return cancel;
}"""
