// The second label tells rss's events from a company's own :Disruption nodes.
CREATE (:Disruption:RssDisruption {
  network: $network, name: $event, opened: datetime.realtime(), entries: '{}', stops: []
})
