// The marker tells our leads from relationships of this type that a user has drawn.
MATCH ()-[lead:COULD_SUPPLY {network: $network, suggested_by: 'rss'}]->()
DELETE lead
