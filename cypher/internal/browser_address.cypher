// The addresses at which this server offers Neo4j Browser, for their ports.
SHOW SETTINGS YIELD name, value
WHERE name IN ['server.http.advertised_address', 'server.https.advertised_address']
RETURN name, value
