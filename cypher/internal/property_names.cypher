// Every property name that the database has ever held. This reads no node.
CALL db.propertyKeys() YIELD propertyKey
RETURN collect(propertyKey) AS names
