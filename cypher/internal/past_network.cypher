// The network that the plans with this fingerprint were made for, if it is kept.
MATCH (past:RssPlanBasis {network: $network, fingerprint: $fingerprint})
RETURN CASE WHEN $with_data THEN past.data END AS data
