// The port on which this server offers Neo4j Browser.
SHOW SETTINGS YIELD name, value
WHERE name IN ['server.http.advertised_address', 'server.https.advertised_address']
RETURN name, value
