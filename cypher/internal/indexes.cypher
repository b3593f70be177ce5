// The lookups that the database already has.
SHOW INDEXES YIELD type, entityType, labelsOrTypes, properties, state
WHERE type = 'RANGE' AND entityType = 'NODE' AND state = 'ONLINE'
RETURN labelsOrTypes[0] AS label, properties
